"""What a captioner learns from: a collection's captioned pictures, less those held out to test it."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from ...arrays import Features
from ...collection import Collection
from ...errors import InputError
from ...progress import Progress
from ...wording import listed
from .generated import cache_of, features_by, reader_of
from .own_words import own_words


def names_in(path: Path) -> list[str]:
    """The lines of a text file that are not blank."""
    try:
        return [line.strip() for line in path.read_text("utf-8-sig").splitlines() if line.strip()]
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"{path} cannot be read ({error}). Give a text file with one name a line."
        ) from error


def captioned_examples(
    collection: Collection, columns: Sequence[str] | None, held_out: Sequence[str], progress: Progress
) -> tuple[Features, list[list[str]]]:
    """Features and captions. `held_out` are ids or file names, and each must name a picture."""
    cache, unwanted = cache_of(collection), set(held_out)
    names = {item: {item, PurePosixPath(item).name} for item in collection.ids}
    if strangers := sorted(unwanted.difference(*names.values())):
        raise InputError(
            f"“{collection.name}” has no picture called {listed(strangers, 3)}. Check --hold-out."
        )
    captions = {
        item: description.caption.split("\n")
        for item, description in zip(collection.ids, own_words(collection, columns).descriptions, strict=True)
        if description.caption and not names[item] & unwanted
    }
    if not captions:
        raise InputError(
            f"“{collection.name}” has no captions to learn from. Give a table of them with --metadata."
        )
    return features_by(reader_of(collection), collection.subset(captions), cache, progress), list(
        captions.values()
    )
