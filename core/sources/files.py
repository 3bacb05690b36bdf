"""One file -> a collection, by the reader that its format calls for."""

from pathlib import Path

from ..collection import Collection
from ..errors import InputError
from .builders.documents import read_documents
from .builders.images import read_images
from .builders.vectors import read_arrays
from .formats import BY_SUFFIX, Format, recognise
from .reading import Reading
from .rows import read_library, read_rows, with_given_metadata
from .storage.compression import plain_name
from .tabular.table_files import read_typed_grid


def read_file(path: Path, reading: Reading, form: Format | None = None) -> Collection:
    name, form = plain_name(path).stem, form or recognise(path, legacy=bool(reading.options.legacy))
    if not path.stat().st_size:
        raise InputError(f"{path.name} is empty. Save, export or copy it again.")
    if form is None or form.holds == "archive":
        raise InputError(
            f"{path.name} is not in a format that Steermap reads. Open a folder or a zip of pictures or "
            "documents, a table such as .csv or .xlsx, or a library such as .ris or .bib."
        )
    if form.holds == "arrays":
        return read_arrays(path, reading)
    if form.holds in ("picture", "document"):
        read = read_images if form.holds == "picture" else read_documents
        return with_given_metadata(read(name, {path.name: path}, reading), reading)
    if form.read and (library := form.read(path)):
        return with_given_metadata(read_library(name, library, reading), reading)
    return read_rows(name, read_typed_grid(path, reading.options, reading.progress), path.parent, reading)


FORMATS = {
    suffix: read_file for suffix, each in BY_SUFFIX.items() if each.holds not in ("picture", "archive")
}
