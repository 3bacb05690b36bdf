"""The `steermap` command. Parsing imports nothing heavy; a command's module is loaded when it is run."""

import argparse
import gc
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module, metadata

SOURCE_HELP = "a folder or zip of pictures or documents, a table, a bibliography, or a file of vectors"
CAPTIONER_HELP = "for the galaxy: a file from train-captioner, or a hub model's name or folder"
BACKBONE_HELP = "dinov2, a hub's owner/name, a folder, a weights file or NAME=FILE; add @336 for more detail"
MAP_HELP = "its key (shown under Export), its name, or its source"
LEARNER_HELP = "auto, or a paper's: weights, finetune, triplet, combined or contrastive"


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    with _collector_paused():
        from ..core import InputError
        from ..core.encoders.hardware import on_cluster, use_device

        command = import_module(f".commands.{options.command.replace('-', '_')}", __package__)
    try:
        use_device(options.device)
        with on_cluster(options.scheduler):
            command.run(options)
    except InputError as error:
        print(f"steermap: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Importing makes objects that all stay, and searching them for garbage slows it by a sixth."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="steermap", description="Drag a few items on a map to say what similar means."
    )
    parser.add_argument("--version", action="version", version=f"steermap {metadata.version('steermap')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        added.add_argument(
            "--workspace", metavar="FOLDER", help="where work is kept (default: $STEERMAP_HOME)"
        )
        added.add_argument("--device", default="auto", help="auto (default), cpu, cuda, cuda:N or mps")
        added.add_argument("--scheduler", metavar="ADDRESS", help="embed pictures on this Dask cluster")
        return added

    demo = command("demo", "open the dashboard on the built-in samples")
    demo.add_argument(
        "name", nargs="?", default="pods", metavar="NAME", help="pods (default), wine or manuals"
    )
    _listening(demo)

    serve = command("serve", "open the dashboard on your own data")
    serve.add_argument("source", nargs="?", metavar="SOURCE", help=f"{SOURCE_HELP}; default: the home page")
    _listening(serve)
    _reading(serve)

    project = command("project", "write a map as CSV, after one round of teaching if moves are given")
    project.add_argument("source", metavar="SOURCE", help=SOURCE_HELP)
    _writing(project, "id,x,y and any groups")
    project.add_argument("--moves", metavar="FILE", help="a table with id,x,y and optionally group")
    project.add_argument("--learner", metavar="L", help=LEARNER_HELP)
    project.add_argument("--weights-out", metavar="FILE", help="also write feature,weight")
    project.add_argument("--seed", type=int, default=0, metavar="N")
    _drawing(project)
    _reading(project)

    apply = command("apply", "place and label new items with a map that was taught in the dashboard")
    apply.add_argument("exploration", metavar="MAP", help=MAP_HELP)
    apply.add_argument("source", metavar="SOURCE", help="the new items, of the same kind")
    _writing(apply, "id,x,y and any groups")
    apply.add_argument("--counts-out", metavar="FILE", help="also write how many are in each group")

    export = command("export", "write a taught map's labels, counts, charts and report into a new folder")
    export.add_argument("exploration", metavar="MAP", help=MAP_HELP)
    export.add_argument("folder", metavar="FOLDER", help="to be made; pictures are copied into it, by group")
    for each in (apply, export):
        each.add_argument("--question", metavar="NAME", help="only this question; by default, all")
        each.add_argument("--by", metavar="COLUMN", help="count for each value of this column")
        each.add_argument("--and-by", metavar="COLUMN", help="and within those, for each value of this one")
    export.add_argument("--control", metavar="VALUE", help="compare every other value of --by with this one")
    export.add_argument(
        "--replicate", metavar="COLUMN", help="test across these; by default, as set in Results"
    )
    export.add_argument("--block", metavar="COLUMN", help="pair the replicates by this column")

    _simulation(command("simulate", "measure how well each learner recovers a known label from a few drags"))
    _galaxy(command("galaxy", "write a map of pictures and their words as CSV, or search the pictures"))
    _training(command("train-captioner", "train a captioner for the galaxy on your own captions"))
    merge = command("merge", "take the labels of a copy that was labelled apart into a map")
    merge.add_argument("exploration", metavar="MAP", help=MAP_HELP)
    merge.add_argument("other", metavar="OTHER", help="another map of the workspace, or a .steermap file")
    reread = command("reread", "change how a saved map reads its source; its labels stay")
    reread.add_argument("exploration", metavar="MAP", help=MAP_HELP)
    reread.add_argument("--moved-to", metavar="SOURCE", help="where its folder or file is now")
    reread.add_argument("--corrected", action="store_true", help="read an older map by today's rules")
    _reading(reread)
    backup = command("backup", "write the whole workspace into one private file, also while it is served")
    backup.add_argument("file", metavar="FILE", help="to be made, such as backup.zip")
    restore = command("restore", "make a workspace from a backup; --workspace names an empty folder")
    restore.add_argument("file", metavar="FILE", help="written by steermap backup")
    fetch = command("fetch", "download models now, so that no network is needed later")
    fetch.add_argument(
        "models", nargs="*", metavar="MODEL", help="names on the hub; default: all built-in ones"
    )
    command("doctor", "check the device, versions, models and disk, and say what to do about each fault")
    for each in (demo, serve):
        each.add_argument("--captioner", metavar="MODEL", help=CAPTIONER_HELP)
    return parser


def _simulation(parser: argparse.ArgumentParser) -> None:
    def numbers(text: str) -> list[int]:
        return [int(part) for part in text.split(",")]

    parser.add_argument("source", metavar="SOURCE", help=SOURCE_HELP)
    parser.add_argument("--label", required=True, metavar="COLUMN", help="the classes to organise by")
    _writing(parser, "one row for each run")
    parser.add_argument("--learner", nargs="+", action="extend", metavar="L", help="default: all that fit")
    parser.add_argument("--moves-per-class", type=numbers, default=[3, 5, 10], metavar="3,5,10")
    parser.add_argument("--repeats", type=int, default=10, metavar="N", help="default: 10")
    parser.add_argument("--first-label", metavar="COLUMN", help="organise by this first, then by --label")
    parser.add_argument("--compare-backbone", action="append", metavar="MODEL", help="run with this one too")
    _drawing(parser)
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    _reading(parser)


def _galaxy(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="a folder or zip of pictures")
    _writing(parser, "kind,id,x,y,parent,galaxy, or with --query id,score")
    parser.add_argument("--query", metavar="Q", help='words and file names, such as "dog + beach - ball"')
    parser.add_argument("--top", type=int, default=20, metavar="N", help="results of the query (default: 20)")
    parser.add_argument("--keywords-out", metavar="FILE", help="also write each keyword's pictures")
    parser.add_argument("--captions-out", metavar="FILE", help="also write each picture's caption")
    origin = parser.add_mutually_exclusive_group()
    origin.add_argument("--words", action="append", metavar="COLUMN", help="a column of captions or tags")
    origin.add_argument("--generate", action="store_true", help="ignore your captions, and generate them all")
    parser.add_argument("--captioner", metavar="MODEL", help=CAPTIONER_HELP)
    for flag, default in (("--min-simi", 0.8), ("--max-dist", 0.2), ("--min-conf", 0.8)):
        parser.add_argument(flag, type=float, default=default, metavar="X", help=f"default: {default}")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    _reading(parser)


def _training(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="a folder or zip of pictures, with their captions")
    parser.add_argument("--out", required=True, metavar="FILE", help="the weights, as NAME.safetensors")
    parser.add_argument("--hold-out", metavar="FILE", help="names of pictures not to train on, one a line")
    parser.add_argument("--words", action="append", metavar="COLUMN", help="the column of captions")
    parser.add_argument("--epochs", type=int, default=12, metavar="N", help="default: 12")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    _reading(parser)


def _drawing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--first-map",
        choices=("distances", "neighbours"),
        default="distances",
        help="neighbours shows clusters",
    )
    parser.add_argument(
        "--as-published", action="store_true", help="run the papers' learners without Steermap's additions"
    )


def _listening(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help="default: this machine only")
    parser.add_argument("--port", type=int, metavar="P", help="default: 8050, or a free one if that is taken")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def _writing(parser: argparse.ArgumentParser, columns: str) -> None:
    parser.add_argument(
        "--out", required=True, metavar="FILE", help=f"CSV with {columns}; - for standard output"
    )


def _reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how to read SOURCE (each is worked out when not given)")
    group.add_argument(
        "--metadata", metavar="FILE", help="a table about the items, by file name, well or plot"
    )
    group.add_argument("--join-column", metavar="COLUMN", help="the column of that table to join it by")
    group.add_argument(
        "--name-pattern", metavar="PATTERN", help="columns from file names, such as {treatment}_{plot}_{leaf}"
    )
    group.add_argument("--id-column", metavar="COLUMN", help="the column that names the items")
    group.add_argument("--text-column", metavar="COLUMN", help="the column of text to map by meaning")
    group.add_argument("--picture-column", metavar="COLUMN", help="the column of picture paths or URLs")
    group.add_argument("--feature-columns", metavar="A,B,C", help="the columns of numbers to map by")
    group.add_argument("--backbone", metavar="MODEL", help=BACKBONE_HELP)
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark in 1,234")
    group.add_argument("--read-as", choices=("images", "table", "documents", "vectors"), help="what to map")
    group.add_argument("--sheet", metavar="NAME", help="of a workbook")
    group.add_argument(
        "--missing", metavar="CODES", help="numbers that mean no value, as --missing=-999,99; or none"
    )
    group.add_argument(
        "--date-columns", metavar="A,B", help="columns whose numbers are a spreadsheet's dates"
    )
    group.add_argument(
        "--brightness", metavar="HOW", help="of deep pictures: shared, each, or such as 100-4000"
    )
    group.add_argument("--channels", metavar="1,3", help="the channels that count")
    group.add_argument("--frame", type=int, metavar="N", help="the time point or frame that counts")
    for flag, meaning in {
        "--keep-outliers": "leave values that lie far beyond the others as they are",
        "--every-row": "make an item of each visit in a REDCap export, not of each person",
        "--transpose": "map a table's columns, such as samples, by its rows",
        "--logarithm": "map by log2(1 + value)",
        "--every-file": "make items of masks, RAW files and the files of single channels too",
    }.items():
        group.add_argument(flag, action=argparse.BooleanOptionalAction, help=meaning)
