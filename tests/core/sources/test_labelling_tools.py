"""Labels that were made in other tools reach the right pictures, and no other."""

import json

import pytest

STATIONS = ["Creek/Card1/IMG_1.JPG", "Ridge/Card1/IMG_1.JPG", "Ridge/Card1/IMG_2.JPG"]


@pytest.fixture
def photos(draw, tmp_path):
    def photos(*names):
        for seed, name in enumerate(names):
            draw(f"set/{name}", seed)
        return tmp_path / "set"

    return photos


def column(collection, name):
    return collection.metadata[name].fillna("").tolist()


@pytest.mark.parametrize(
    ("header", "place"),
    [
        ("RelativePath,File", "{0}\\Card1,{1}"),
        ("Directory,FileName", "E:/survey/{0}/Card1,{1}"),
        ("trap,photo", "{0},{1}"),
        ("location,station,photo", ",{0},{1}"),
        ("path", "D:\\old\\{0}\\Card1\\{1}"),
    ],
)
def test_a_picture_never_gets_another_station_s_species(photos, read, write, header, place):
    rows = [("Creek", "IMG_1.JPG", "boar"), ("Creek", "IMG_2.JPG", "deleted"), ("Ridge", "IMG_1.JPG", "deer")]
    lines = "".join(f"{place.format(*row)},{row[2]}\n" for row in rows)
    table, folder = write("set/sightings.csv", f"{header},species\n{lines}"), photos(*STATIONS)
    found = read(folder)
    assert column(found, "species") == ["boar", "deer", ""] and "IMG_2.JPG" in " ".join(found.notes)
    assert column(read(folder / "Ridge", metadata=str(table)), "species") == ["deer", ""]
    if header.startswith("Relative"):
        assert read(table).metadata["species"].to_dict() == {STATIONS[0]: "boar", STATIONS[1]: "deer"}


@pytest.mark.parametrize(
    ("rows", "species"), [("1,a.jpg,fox\n2,a.jpg,deer", ["fox", "deer"]), ("cam 2,a.jpg,deer", ["", "deer"])]
)
def test_a_station_is_known_by_its_number(photos, read, write, rows, species):
    write("set/seen.csv", f"Camera,File,species\n{rows}\n")
    assert column(read(photos("Cam01/a.jpg", "Cam02/a.jpg")), "species") == species


def test_another_station_s_table_is_not_used(photos, read, write):
    write("set/seen.csv", "Station,File,species\nS2,a.jpg,fox\nS2,b.jpg,deer\n")
    found = read(photos("S1/a.jpg", "S1/b.jpg"))
    assert "species" not in found.metadata and "seen.csv" in " ".join(found.notes)


def test_observations_find_their_pictures_through_the_table_of_media(photos, read, write):
    write("set/media.csv", "mediaID,filePath\nxk,a.jpg\nqm,b.jpg\n")
    write("set/observations.csv", "mediaID,species\nqm,deer\nxk,fox\n")
    found = read(photos("a.jpg", "b.jpg"))
    assert column(found, "species") == ["fox", "deer"] and "Not used" not in " ".join(found.notes)


def test_a_plate_map_that_is_named_after_one_plate_is_of_that_plate(photos, read, write):
    write("set/plate1_layout.txt", "well\tdrug\nA01\tx\nA02\ty\nB01\tz\n")
    folder = photos(*(f"plate{n}/{well}_s1.jpg" for n in (1, 2) for well in ("A01", "A02", "B01")))
    assert column(read(folder), "drug") == ["x", "y", "z", "", "", ""]


def test_speciesnet_s_verdicts(photos, read, write):
    verdicts = [{"filepath": "/d/b.jpg", "prediction": "0a;mammalia;;;;;red fox"}, {"filepath": "/d/a.jpg"}]
    write("set/found.json", json.dumps({"predictions": verdicts}))
    assert column(read(photos("a.jpg", "b.jpg")), "species") == ["", "red fox"]


def test_label_studio_s_three_exports(photos, read, write):
    folder = photos("leaf 1.jpg", "leaf_2.jpg")
    files = ["/data/upload/3/00ddb74d-leaf_1.jpg", "/data/local-files/?d=set/leaf_2.jpg"]
    values = [{"choices": ["rust"]}, {"x": 1.5, "rectanglelabels": ["miner"]}]
    pairs = list(zip(files, values, strict=True))
    full = [
        {"data": {"image": file}, "annotations": [{"result": [{"from_name": "label", "value": value}]}]}
        for file, value in pairs
    ]
    flat = [{"image": file, "annotation_id": 1, "label": [value]} for file, value in pairs]
    rows = "".join(f'1,{file},"{json.dumps(value).replace(chr(34), 2 * chr(34))}"\n' for file, value in pairs)
    exports = {
        "a.json": json.dumps(full),
        "b.json": json.dumps(flat),
        "c.csv": f"annotation_id,image,label\n{rows}",
    }
    for name, text in exports.items():
        path = write(f"set/{name}", text)
        assert (
            column(read(folder), "label")
            == column(read(folder, metadata=str(path)), "label")
            == ["rust", "miner"]
        )
        path.unlink()


def test_a_detector_s_doubtful_finds_do_not_count(photos, read, write):
    finds = [
        [
            {"category": "1", "conf": 0.9, "classifications": [["0", 0.2], ["1", 0.7]]},
            {"category": "2", "conf": 0.01},
        ],
        [],
        None,
    ]
    found = {
        "images": [{"file": file, "detections": own} for file, own in zip(STATIONS, finds, strict=True)],
        "info": {"detector_metadata": None},
        "detection_categories": {"1": "animal", "2": "person"},
        "classification_categories": {"0": "fox", "1": "deer"},
    }
    write("set/md.json", json.dumps(found))
    traps = read(photos(*STATIONS))
    assert column(traps, "category") == ["animal", "", ""] and column(traps, "species") == ["deer", "", ""]
    assert traps.metadata["objects"].fillna(-1).tolist() == [1, 0, -1]


def test_cvat_s_tags_boxes_and_attributes(photos, read, write):
    box = '<box label="crack"><attribute name="depth">deep</attribute></box>'
    images = f'<image name="a.jpg"><tag label="whole"/></image><image name="b.jpg">{box}{box}</image>'
    write("set/annotations.xml", f"<annotations><version>1.1</version>{images}</annotations>")
    shells = read(photos("images/a.jpg", "images/b.jpg"))
    assert [column(shells, name) for name in ("tag", "category", "depth")] == [
        ["whole", ""],
        ["", "crack"],
        ["", "deep"],
    ]


@pytest.mark.parametrize(
    ("pictures", "labels", "names"),
    [
        ("", "", ("classes.txt", "moth\nwasp\n")),
        ("images/train/", "labels/train/", ("data.yaml", "names:\n  0: moth\n  1: wasp\n")),
        ("train/images/", "train/labels/", ("data.yaml", "nc: 2\nnames: ['moth', 'wasp']\n")),
        ("obj_train_data/", "obj_train_data/", ("obj.names", "moth\r\nwasp")),
    ],
)
def test_yolo_s_layouts(photos, read, write, pictures, labels, names):
    for name, text in {"a": "1 .5 .5 .1 .1\n0 .2 .2 .1 .1\n", "b": "", "c": "2 .1 .1 .2 .1 .3 .3\n"}.items():
        write(f"set/{labels}{name}.txt", text)
    write(f"set/{names[0]}", names[1])
    cards = read(photos(*(f"{pictures}{name}.jpg" for name in "abc")))
    assert column(cards, "category") == ["moth; wasp", "", "class 2"] and column(cards, "objects") == [
        2,
        0,
        1,
    ]
    assert not any("Left out" in note for note in cards.notes)


def test_every_file_that_is_not_used_is_named(photos, read, write):
    unused = {
        "odd.json": '{"images": [1]}',
        "cut.xml": "<annotations><image",
        "a.txt": "a caption",
        "x.csv": "p,q\n1,2\n",
    }
    for name, text in unused.items():
        write(f"set/{name}", text)
    folder = photos("a.jpg", "b.jpg")
    for options in ({}, {"metadata": str(write("given.csv", "file,age\na.jpg,1\n"))}):
        notes = " ".join(read(folder, **options).notes)
        assert [name for name in unused if name not in notes] == []
