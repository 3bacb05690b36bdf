"""`steermap train-captioner`: a captioner for the galaxy, learned from a team's own captions."""

from argparse import Namespace
from pathlib import Path

from ...core import InputError
from ...core.galaxy.captioning.examples import captioned_examples, names_in
from ...core.galaxy.captioning.generated import reader_of
from ...core.galaxy.captioning.training import train_captioner
from ...core.wording import counted
from .terminal import check_writable, open_source, progress_bar, tell


def run(arguments: Namespace) -> None:
    check_writable(arguments)
    if not arguments.out.endswith(".safetensors"):
        raise InputError(f"{arguments.out} would not be known as a captioner. End its name in .safetensors.")
    if arguments.epochs < 1 or arguments.seed < 0:
        raise InputError("--epochs must be 1 or more, and --seed 0 or more.")
    held_out = names_in(Path(arguments.hold_out)) if arguments.hold_out else []
    collection = open_source(arguments)
    with progress_bar() as progress:
        values, captions = captioned_examples(collection, arguments.words, held_out, progress)
        tell([f"Learning from {len(values):,} of {counted(len(collection), 'picture')}."])
        captioner = train_captioner(
            values,
            captions,
            epochs=arguments.epochs,
            seed=arguments.seed,
            progress=progress,
            backbone=reader_of(collection),
        )
    captioner.save(Path(arguments.out))
    tell([f"Use it with: --captioner {arguments.out}"])
