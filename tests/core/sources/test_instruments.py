"""Pictures as microscopes, scanners and cameras write them, and as data sets lay them out."""

import io
import json
import zipfile

import imagecodecs
import numpy as np
import pandas as pd
import pydicom
import pytest
import tifffile
from PIL import Image
from pydicom import encaps, uid

from steermap.app.takeaway import content_of
from steermap.components.results.charts import Question
from steermap.core import Exploration, InputError, open_collection
from steermap.core.workspace.exporting import exported
from steermap.core.workspace.guests import Guest, acting_for

GLOW = np.exp(-((np.indices((40, 40)) - 20) ** 2).sum(axis=0) / 90)


def seen(collection, item):
    return np.asarray(collection.pictures[item].load(64)).astype(int)


def peaks(collection):
    return [seen(collection, item).max() for item in collection.ids]


def jpeg(seed, side=48):
    buffer = io.BytesIO()
    Image.fromarray(np.random.default_rng(seed).integers(0, 256, (side, side, 3), np.uint8)).save(
        buffer, "JPEG"
    )
    return buffer.getvalue()


@pytest.fixture
def tiff(tmp_path):
    def tiff(name, pixels, dtype=np.uint16, **options):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        tifffile.imwrite(tmp_path / name, np.asarray(pixels).astype(dtype), **options)

    return tiff


@pytest.mark.parametrize(
    ("dtype", "unit"), [(np.uint16, 1), (np.int32, 7), (np.float32, 1e-4), (np.float64, 1e3)]
)
def test_brighter_stays_brighter(tiff, read, tmp_path, dtype, unit):
    for peak in (1000, 2000, 2100, 4000):
        tiff(f"{peak}.tif", GLOW * peak * unit, dtype, compression="lzw")
    assert peaks(read(tmp_path)) == pytest.approx([64, 128, 134, 255], abs=1)
    assert peaks(read(tmp_path, brightness="each")) == [255] * 4
    assert peaks(read(tmp_path, brightness=f"0-{2000 * unit:g}")) == pytest.approx(
        [128, 255, 255, 255], abs=1
    )


@pytest.mark.parametrize(
    ("dtype", "stray", "area"),
    [
        (np.uint16, 60_000, 1),
        (np.uint16, 65_535, 9),
        (np.float32, -9999, 9),
        (np.float32, np.nan, 9),
        (np.float32, -3.4e38, 9),
    ],
)
def test_a_hot_pixel_or_no_data_leaves_the_picture_like_its_twin(tiff, read, tmp_path, dtype, stray, area):
    twin = 2000 + GLOW * 600  # with a camera's offset
    odd = twin.copy()
    odd[:area, :area] = stray
    tiff("odd.tif", odd, dtype)
    tiff("twin.tif", twin, dtype)
    both = read(tmp_path)
    assert np.array_equal(seen(both, "odd.tif")[10:], seen(both, "twin.tif")[10:])
    assert (seen(both, "twin.tif").min(), seen(both, "twin.tif").max()) == (0, 255)


def test_twelve_bit_colour_keeps_its_hue(tiff, read, write, tmp_path):
    pixels = (GLOW[..., None] * [4000, 2000, 1000]).astype(np.uint16)
    tiff("a.tif", pixels, photometric="rgb")
    write("b.png", bytes(imagecodecs.png_encode(pixels)))
    for item in ("a.tif", "b.png"):
        assert seen(read(tmp_path), item)[20, 20] == pytest.approx([255, 128, 64], abs=1)


@pytest.mark.parametrize("form", [{"ome": True}, {"imagej": True}])
def test_depth_is_projected_time_takes_one_frame_and_all_channels_count(tiff, read, tmp_path, form):
    stack = np.zeros((3, 5, 2, 40, 40))
    stack[0, 3, 0, :20], stack[0, 1, 1, 20:], stack[2, 0, 0, 30:] = 900, 50, 900
    tiff("well.tif", stack, metadata={"axes": "TZCYX"}, **form)
    usual = read(tmp_path)
    assert seen(usual, "well.tif")[[0, 39], 0].tolist() == [[0, 255, 0], [255, 0, 255]]
    assert "maximum projection" in " ".join(usual.notes) and "time point 1" in " ".join(usual.notes)
    assert seen(read(tmp_path, channels=[2]), "well.tif")[[0, 39], 0].tolist() == [[0] * 3, [255] * 3]
    assert seen(read(tmp_path, frame=3), "well.tif")[[0, 39], 0, 1].tolist() == [0, 255]
    with pytest.raises(InputError, match="no channel 3"):
        read(tmp_path, channels=[3])


def test_each_of_five_bands_shows(tiff, read, tmp_path):
    for band in range(5):
        tiff(
            f"{band}.tif",
            GLOW[..., None] * 4000 * np.eye(5)[band],
            photometric="minisblack",
            planarconfig="contig",
        )
    plots = read(tmp_path)
    assert len({tuple(seen(plots, item)[20, 20]) for item in plots.ids} - {(0, 0, 0)}) == 5


@pytest.mark.parametrize(
    "pattern",
    [
        "{well}_s1_w{n}.tif",
        "r01{well}-ch{n}sk1.tif",
        "{well}f00d{n}.tif",
        "C{n}-{well}.tif",
        "{stain}/{well}.tif",
    ],
)
def test_one_file_for_each_channel(tiff, read, tmp_path, pattern):
    for well, second in (("A01", 0), ("B02", 800)):
        tiff(pattern.format(well=well, n=1, stain="DAPI"), GLOW * 900)
        tiff(pattern.format(well=well, n=2, stain="GFP"), GLOW * second)
    wells = read(tmp_path)
    assert [seen(wells, item)[20, 20].tolist() for item in wells.ids] == [[0, 255, 0], [255, 255, 255]]
    assert len(read(tmp_path, every_file=True)) == 4


def test_wells_and_weeks_are_no_channels(tiff, draw, read, tmp_path):
    for number, name in enumerate(["p1_C01", "p1_C02", "p2_C01", "p2_C02"]):
        tiff(f"wells/{name}.tif", GLOW * (900 + number))
        draw(f"weeks/{name[:2]}_w{name[-1]}.jpg", number)
    assert len(read(tmp_path / "wells")) == len(read(tmp_path / "weeks")) == 4


def test_an_ome_series_in_several_files_is_one_picture(tiff, read, tmp_path):
    names = {(z, c): f"part{z}{c}.ome.tif" for z in range(2) for c in range(2)}
    planes = "".join(
        f'<TiffData FirstZ="{z}" FirstC="{c}"><UUID FileName="{name}">u{z}{c}</UUID></TiffData>'
        for (z, c), name in names.items()
    )
    sizes = 'DimensionOrder="XYCZT" Type="uint16" SizeX="40" SizeY="40" SizeZ="2" SizeC="2" SizeT="1"'
    planes = f'<Channel Name="GFP"/><Channel Name="RFP"/>{planes}'
    xml = f'<?xml version="1.0"?><OME><Image><Pixels {sizes}>{planes}</Pixels></Image></OME>'
    for (z, _), name in names.items():
        tiff(name, GLOW * 500 * (z == 1), description=xml, metadata=None)
    series = read(tmp_path)
    assert len(series) == 1 and seen(series, series.ids[0])[20, 20].tolist() == [255] * 3
    assert "GFP in green and RFP in magenta" in " ".join(series.notes)


def dicom(path, stored, syntax=uid.ExplicitVRLittleEndian, colours="MONOCHROME2", **tags):
    data = pydicom.Dataset()
    data.update({"PatientName": "Doe^Jane", "PatientID": "X4711", "SOPClassUID": uid.CTImageStorage, **tags})
    data.set_pixel_data(stored.astype(np.uint16), colours, 12)
    encode = {
        uid.JPEGLosslessSV1: imagecodecs.ljpeg_encode,
        uid.JPEGLSLossless: imagecodecs.jpegls_encode,
    }.get(syntax)
    if encode:
        data.PixelData, data.file_meta.TransferSyntaxUID = (
            encaps.encapsulate([bytes(encode(stored.astype(np.uint16)))]),
            syntax,
        )
    elif syntax.is_compressed:
        data.compress(syntax)
    path.parent.mkdir(exist_ok=True)
    data.save_as(path, enforce_file_format=True)


def test_dicom_is_rescaled_windowed_and_inverted_and_names_no_patient(read, tmp_path):
    ramp = np.tile(np.repeat([900, 1040, 1200, 3000], 10), (40, 1))
    window = {"RescaleSlope": 1, "RescaleIntercept": -1000, "WindowCenter": 40, "WindowWidth": 200}
    for name, syntax in {
        "plain": uid.ExplicitVRLittleEndian,
        "rle.dcm": uid.RLELossless,
        "1.2.3": uid.JPEGLosslessSV1,
        "ls": uid.JPEGLSLossless,
    }.items():
        dicom(tmp_path / name, ramp, syntax, **window)
    dicom(tmp_path / "frames", np.stack([ramp * 0, ramp, ramp * 0]), **window)
    dicom(tmp_path / "x-ray", ramp, colours="MONOCHROME1", **window)
    scans = read(tmp_path)
    levels = {item: seen(scans, item)[0, ::10, 0].tolist() for item in scans.ids}
    assert levels.pop("x-ray") == [255, 127, 0, 0]
    assert list(levels.values()) == [[0, 128, 255, 255]] * 5
    assert "Doe" not in repr((scans.notes, scans.metadata.to_dict(), scans.titles))


def test_a_dicom_file_leaves_as_its_picture_alone(workspace, tmp_path):
    for number in range(3):
        dicom(tmp_path / "scans" / f"{number}.dcm", GLOW * 1000 * (number + 1))
    key = workspace.entry_for(tmp_path / "scans").key
    scans = workspace.exploration(key)
    scans.set_groups({"0.dcm": "dim", "2.dcm": "bright"})

    def pictures_and_patients(pieces):
        with zipfile.ZipFile(io.BytesIO(b"".join(pieces))) as archive:
            files = [archive.read(name) for name in archive.namelist()]
        return sum(each.startswith(b"\x89PNG") for each in files), sum(b"Doe^Jane" in each for each in files)

    question = Question(scans.results())
    assert pictures_and_patients(content_of("pictures.zip", "scans", question)) == (0, 3)
    assert pictures_and_patients(exported(workspace, key)) == (3, 0)
    with acting_for(Guest("guest", frozenset([key]))):
        assert pictures_and_patients(content_of("pictures.zip", "scans", question)) == (3, 0)


def test_a_raw_file_counts_once_and_alone_gives_its_largest_preview(write, read, tmp_path):
    write("DSC_1.JPG", jpeg(1))
    write("DSC_1.NEF", b"II*\0" + jpeg(1))
    write("DSC_2.CR2", b"II*\0" + bytes(50) + jpeg(2, 16) + bytes(9) + jpeg(2, 64) + bytes(99))
    card = read(tmp_path)
    assert card.ids == ["DSC_1.JPG", "DSC_2.CR2"] and "1 RAW file" in card.notes[0]
    assert card.pictures["DSC_2.CR2"].load(64).size == (64, 64)


def test_levels_of_folders_and_the_table_of_each_split(draw, write, read, tmp_path):
    for number, split in enumerate(("train", "test")):
        draw(f"{split}/round/0.png", number)
        draw(f"{split}/square/1.png", number + 2)
        write(f"{split}/metadata.csv", f"file_name,size\nround/0.png,{number}\nsquare/1.png,{number + 5}\n")
    columns = read(tmp_path).metadata
    assert columns["folder 2"].tolist() == ["round", "square"] * 2
    assert columns["size"].tolist() == [1, 6, 0, 5]


def test_coco_gives_categories_and_masks_are_no_items(draw, write, read, tmp_path):
    for number in range(3):
        draw(f"images/{number}.jpg", number)
        (tmp_path / "masks").mkdir(exist_ok=True)
        Image.fromarray((0.2 * (number + 1) < GLOW).astype(np.uint8) * 255).save(
            tmp_path / f"masks/{number}.png"
        )
    boxes = [{"image_id": image, "category_id": kind} for image, kind in [(0, 1), (0, 2), (1, 2)]]
    images = [{"id": number, "file_name": f"{number}.jpg"} for number in range(3)]
    kinds = [{"id": 1, "name": "ant"}, {"id": 2, "name": "bee"}]
    write("annotations/all.json", json.dumps({"images": images, "annotations": boxes, "categories": kinds}))
    assert read(tmp_path).metadata["category"].fillna("").tolist() == ["ant; bee", "bee", ""]


def test_a_class_may_be_called_mask(draw, read, tmp_path):
    for number in range(4):
        draw(f"{'mask' if number % 2 else 'bare'}/{number // 2}.png", number)
    assert len(read(tmp_path)) == 4


def test_a_table_of_pictures_is_mapped_by_them_unless_it_measures_them(draw, write, read):
    for number in range(4):
        draw(f"images/{number}.jpg", number)

    def table(header, cells):
        return write("t.csv", f"image,{header}\n" + "".join(f"images/{n}.jpg,{cells(n)}\n" for n in range(4)))

    classes = read(table("label", lambda n: n % 2))
    assert classes.kind == "images" and classes.metadata["label"].tolist() == [0, 1, 0, 1]
    assert read(table("xmin,ymin,width,height", lambda n: f"{n * n},{9 - n},{n % 3},7{n}")).kind == "images"
    assert read(table("area,width", lambda n: f"{n * n}.5,{n % 3}.1")).kind == "table"
    assert read(table("area,width", lambda n: f"{n * n}.5,{n % 3}.1"), read_as="images").kind == "images"


def test_pictures_inside_a_parquet_file(read, tmp_path):
    cells = [{"bytes": jpeg(number), "path": None} for number in range(3)]
    pd.DataFrame({"image": cells, "label": [0, 1, 0]}).to_parquet(tmp_path / "train.parquet")
    found = read(tmp_path / "train.parquet")
    assert found.pictures["2"].path.read_bytes() == jpeg(1) and found.metadata["label"].tolist() == [0, 1, 0]


def test_a_table_beside_its_plots(write, read, tmp_path):
    write("plants.csv", "name,height,mass\na,1.5,7\nb,2.5,3\nc,0.5,9\n")
    for name in ("one", "two"):
        Image.fromarray(255 - 255 * np.eye(60, dtype=np.uint8)).save(tmp_path / f"{name}.png")
    assert read(tmp_path).ids == ["a", "b", "c"] and read(tmp_path, read_as="images").kind == "images"


def test_added_pictures_get_the_map_s_grey_scale(tiff, tmp_path):
    for name, peak in {"map/a.tif": 2000, "map/b.tif": 4000, "new/c.tif": 1000}.items():
        tiff(name, GLOW * peak)
    exploration = Exploration(open_collection(tmp_path / "map"))
    exploration.add(tmp_path / "new")
    assert peaks(exploration.collection) == pytest.approx([128, 255, 64], abs=1)


def test_real_microscope_and_scanner_files(shared_data, read):
    for folder, count in {"ome": 5, "dicom": 6}.items():
        found = read(shared_data / "instruments" / folder, brightness="each")
        assert len(found) == count and all(np.ptp(seen(found, item)) > 200 for item in found.ids)
