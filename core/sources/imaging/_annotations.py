"""The files of labelling tools and detectors, as tables of what each picture shows."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd
import yaml

from ...errors import InputError
from ...wording import listed
from ..storage.decoding import read_text
from ..storage.markup import parse_xml
from ..tabular.frames import as_text
from ..tabular.grid import Grid
from ..tabular.records import json_values
from .coco import read_coco

Files = Mapping[str, Path]  # by id
Said = dict[str, dict[str, list[str]]]  # by file and by column: a word for each object, tag or answer

# What a file that only resembles a tool's raises.
MISFITS = (InputError, OSError, LookupError, TypeError, ValueError, AttributeError, yaml.YAMLError)
USUAL_CONFIDENCE = 0.2  # the threshold that MegaDetector 5 is used with, for files that name none
SHAPES = ("box", "polygon", "polyline", "points", "ellipse", "mask", "cuboid", "skeleton")
CLASS_LISTS = re.compile(r"(?i)(^|/)(_?classes\.txt|labels\.txt|[^/]+\.(names|labels|ya?ml))$")
YOLO_LINE = re.compile(r"\d+(\.0*)?(\s+-?[\d.]+(e-?\d+)?){4,}")


def _table(name: str, said: Said, *notes: str) -> Grid:
    """Return a row for each file. `objects` counts the words under `category`."""
    headers = list(dict.fromkeys(header for own in said.values() for header in own))
    columns = {
        header: ["; ".join(sorted(set(own.get(header, ())))) for own in said.values()] for header in headers
    }
    if "category" in columns:
        columns["objects"] = [str(len(own["category"])) if "category" in own else "" for own in said.values()]
    return Grid.of(name, ["file", *columns], [list(said), *columns.values()]).noting(*notes)


def _megadetector(path: Path) -> Grid:
    ((found,), _) = json_values(path)
    kinds, species = found["detection_categories"], found.get("classification_categories", {})
    about = (found.get("info") or {}).get("detector_metadata") or {}
    least = float(about.get("typical_detection_threshold", USUAL_CONFIDENCE))
    said: Said = {}
    for image in found["images"]:
        own = said[image["file"]] = {}
        if image.get("detections") is not None:  # it has none where the detector failed
            sure = [each for each in image["detections"] if each["conf"] >= least]
            own["category"] = [kinds[str(each["category"])] for each in sure]
            for each in (each for each in sure if each.get("classifications")):
                number, _ = max(each["classifications"], key=lambda pair: pair[1])
                own.setdefault("species", []).append(species[str(number)])
    return _table(
        path.name, said, f"Of {path.name}, detections with a confidence of {least:g} or more count."
    )


def _speciesnet(path: Path) -> Grid:
    """Read the classifier's verdicts, each of which is a line of taxa that ends in the common name."""
    ((found,), _) = json_values(path)
    said = {
        each["filepath"]: {"species": [each.get("prediction", "").rpartition(";")[2]]}
        for each in found["predictions"]
    }
    return _table(path.name, said)


def _label_studio(path: Path) -> Grid:
    """Read the full export, or the flat one that Label Studio calls JSON-MIN."""
    (values, _), said = json_values(path), Said()
    for task in values[0] if isinstance(values[0], list) else values:
        data = task.get("data", task)
        key = "image" if "image" in data else next((k for k in data if "/" in str(data[k])), "")
        own = said.setdefault(data[key], {})
        if "data" not in task:
            for name in task.keys() - {key, "created_at", "updated_at"}:
                if isinstance(task[name], str | list | dict):
                    own.setdefault(name, []).extend(_words(task[name]))
        for annotation in task.get("annotations", task.get("completions", ())):
            for result in () if annotation.get("was_cancelled") else annotation["result"]:
                if words := list(_words(result.get("value"))):
                    own.setdefault(result["from_name"], []).extend(words)
    return _table(path.name, {file: dict(sorted(own.items())) for file, own in said.items()})


def _words(value: Any) -> Iterator[str]:
    """Yield the labels in one of Label Studio's answers, without its coordinates."""
    if isinstance(value, dict):
        for name, part in value.items():
            yield from (
                _words(part) if re.search("labels$|^(choices|taxonomy|text|rating|number)$", name) else ()
            )
    elif isinstance(value, list):
        for part in value:
            yield from _words(part)
    elif value is not None:
        yield as_text(value)


def with_plain_answers(grid: Grid) -> Grid:
    """Return Label Studio's CSV with labels in place of the JSON that it writes for boxes and lists."""

    def plain(cell: str) -> str:
        with suppress(ValueError, RecursionError):
            if cell.startswith(("[", "{")):
                return "; ".join(sorted(set(_words(json.loads(cell))))) or cell
        return cell

    if not grid.find("annotation_id"):
        return grid
    return replace(grid, cells=pd.DataFrame(grid.cells.map(plain), dtype="str"), typed={})


def _cvat(path: Path) -> Grid:
    said: Said = {}
    for image in parse_xml(path.name, read_text(path).text).iterfind("image"):
        own = said[image.attrib["name"]] = {}
        for mark in (mark for mark in image if mark.tag == "tag" or mark.tag in SHAPES):
            own.setdefault("tag" if mark.tag == "tag" else "category", []).append(mark.attrib["label"])
            for attribute in mark.iterfind("attribute"):
                own.setdefault(attribute.attrib["name"], []).append(attribute.text or "")
    return _table(path.name, said)


# Each format of one file for many pictures: its suffix, a sign near its start, and its reader.
ANNOTATION_FORMATS: tuple[tuple[str, bytes, Callable[[Path], Grid | None]], ...] = (
    (".json", rb'"predictions"\s*:\s*\[\s*\{\s*"filepath"', _speciesnet),
    (".json", rb'"(detections|detection_categories|max_detection_conf)"\s*:', _megadetector),
    (".json", rb'"(images|annotations|categories|licenses)"\s*:\s*\[', read_coco),
    (".json", rb'"(from_name|annotation_id|file_upload)"\s*:', _label_studio),
    (".xml", rb"<annotations[\s>]", _cvat),
)


def read_annotations(path: Path) -> Grid | None:
    """Return what a tool's file says of each picture, or None if it is of no known tool."""
    for suffix, sign, read in ANNOTATION_FORMATS:
        with suppress(*MISFITS):
            if path.suffix.lower() == suffix:
                with path.open("rb") as file:
                    head = file.read(20_000).replace(b"\0", b"")  # so that UTF-16 shows its signs too
                if re.search(sign, head) and (grid := read(path)) and len(grid.headers) > 1:
                    return grid
    return None


def read_sidecars(pictures: list[str], others: Files) -> tuple[Grid | None, set[str]]:
    """Read the annotations that have a file for each picture: YOLO, Pascal VOC or LabelMe.

    Such a file lies beside its picture, or in a folder such as `labels` that mirrors `images`.

    Returns:
        A row for each picture that has one, or None; and the ids of the files that were used.
    """
    by_place: dict[str, list[str]] = {}
    for item in others:
        if item.lower().endswith((".txt", ".xml", ".json")):
            by_place.setdefault(_place(item), []).append(item)
    lists = {item: names for item in others if CLASS_LISTS.search(item) and (names := _classes(others[item]))}
    said, used, unnamed = Said(), set[str](), set[str]()
    for picture in pictures if by_place else ():
        for item in by_place.get(_place(picture), ()):
            with suppress(*MISFITS):
                words = _objects(others[item])
                if item.lower().endswith(".txt"):
                    nearest = _nearest(item, list(lists))
                    names = lists.get(nearest, {})
                    used |= {nearest} & lists.keys()
                    unnamed |= set(words) - names.keys()
                    words = [names.get(word, f"class {word}") for word in words]
                said.setdefault(picture, {"category": words})
                used.add(item)
    if not any(own["category"] for own in said.values()):
        return None, set()
    note = f"No classes.txt or data.yaml gives a name for YOLO's class {listed(sorted(unnamed, key=int))}."
    return _table("the annotation files", said, *([note] if unnamed else [])), used


def _place(item: str) -> str:
    """Return the path that a picture and its annotation share."""
    mirrored = r"(^|/)(images?|imgs?|jpegimages|labels?|annotations?)(?=/)"
    return re.sub(mirrored, "", item.casefold().rpartition(".")[0]).lstrip("/")


def _objects(path: Path) -> list[str]:
    """Return the class of each object in one picture's annotation."""
    text = read_text(path).text if path.stat().st_size else ""
    if path.suffix.lower() == ".json":
        return [as_text(shape["label"]) for shape in json.loads(text)["shapes"]]
    if path.suffix.lower() == ".xml":
        if (root := parse_xml(path.name, text)).tag != "annotation":
            raise ValueError("it is not Pascal VOC")
        return [each.findtext("name", "").strip() for each in root.iterfind("object")]
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if not all(map(YOLO_LINE.fullmatch, lines)):
        raise ValueError("it is not YOLO")
    return [str(int(float(line.split()[0]))) for line in lines]


def _classes(path: Path) -> dict[str, str]:
    """Return YOLO's names by their number, from a list with one a line or from a data set's YAML."""
    with suppress(*MISFITS):
        text = read_text(path).text
        is_yaml = path.suffix.lower() in (".yaml", ".yml")
        names = yaml.load(text, yaml.BaseLoader)["names"] if is_yaml else text.strip().splitlines()
        pairs = (
            names.items() if isinstance(names, dict) else enumerate(names if isinstance(names, list) else ())
        )
        return {str(number): name.strip() for number, name in pairs}
    return {}


def _nearest(item: str, lists: list[str]) -> str:
    """Return the list of classes in the annotation's own folder or the closest above it; else a sole one."""
    above = [each for each in lists if PurePosixPath(item).is_relative_to(PurePosixPath(each).parent)]
    return max(above, key=lambda each: each.count("/"), default=lists[0] if len(lists) == 1 else "")
