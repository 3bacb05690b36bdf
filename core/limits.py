"""How much one source may hold. docs/data-formats.md states each limit for users."""

from .errors import InputError

GIGABYTE = 1024**3

MAX_ITEMS = 500_000
MAX_COLUMNS = 100_000
MAX_CELL = 10_000_000  # characters
MAX_TEXT = 10_000_000  # characters of one document
MAX_PAGES = 2_000
MAX_NESTING = 100  # of folders, and of values in JSON and XML
MAX_PIXELS = 150_000_000  # of one plane
MAX_STACK = 4 * 10**9  # values in all the planes of one picture
MAX_DECOMPRESSED = 2 * GIGABYTE  # of one file that is read into memory


def check_count(name: str, items: int) -> None:
    """Called before the long work of embedding, so that the refusal is quick."""
    if items > MAX_ITEMS:
        raise InputError(f"“{name}” holds {items:,} items, and a map takes {MAX_ITEMS:,}. Open a part of it.")


def check_files(name: str, files: int) -> None:
    """Refuse a folder that has too many files even if each item has ten, as one for each channel."""
    if files > 10 * MAX_ITEMS:
        raise InputError(
            f"“{name}” holds {files:,} files, and a map takes {MAX_ITEMS:,} items. Open a part of it."
        )


def check_columns(name: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, and a map takes {MAX_COLUMNS:,}. Keep those that vary the most."
        )


def check_size(name: str, size: int) -> None:
    """`size` is in bytes, once decompressed."""
    if size > MAX_DECOMPRESSED:
        raise InputError(
            f"{name} holds more than {MAX_DECOMPRESSED / GIGABYTE:g} GB of text or cells. Open a part of it."
        )
