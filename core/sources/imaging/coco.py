"""COCO annotations -> a table of each picture's categories."""

from collections import defaultdict
from pathlib import Path

from ...errors import InputError
from ..tabular.frames import as_text
from ..tabular.grid import Grid
from ..tabular.records import json_values


def read_coco(path: Path) -> Grid | None:
    """None if the file is some other JSON."""
    try:
        ((coco,), _) = json_values(path)
        names = {category["id"]: as_text(category["name"]) for category in coco["categories"]}
        found = defaultdict(list)
        for annotation in coco["annotations"]:
            for part in annotation.get("segments_info") or [annotation]:
                found[annotation["image_id"]].append(names[part["category_id"]])
        rows = [(as_text(image["file_name"]), found[image["id"]]) for image in coco["images"]]
    except (InputError, KeyError, TypeError, ValueError, AttributeError):
        return None
    columns = [
        [file for file, _ in rows],
        ["; ".join(sorted(set(own))) for _, own in rows],
        [str(len(own)) for _, own in rows],
    ]
    return Grid.of(path.name, ["file", "category", "objects"], columns)
