"""Each picture of a plate imager, a microscope or a scanner shows its own pixels."""

import json
import os
import struct
import sys
import uuid
from contextlib import nullcontext
from types import SimpleNamespace

import imagecodecs
import numpy as np
import pydicom
import pytest
import tifffile
from PIL import Image, ImageOps
from pydicom import encaps, pixels, uid

from steermap.core import pictures
from steermap.core.pictures import Picture, UnreadablePictureError
from steermap.core.pixels import _decoders, read_planes

RAMP = np.arange(48, dtype=np.uint16).reshape(6, 8)


def spot(number):
    plane = np.zeros((8, 8), np.uint16)
    plane.flat[number] = 1000
    return plane


def spots(picture, frame=None):
    """For each channel, the numbers of the spots that it shows."""
    return [np.flatnonzero(channel).tolist() for channel in picture.planes(frame).pixels]


@pytest.fixture
def tiff(tmp_path):
    def tiff(name, planes, **options):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        tifffile.imwrite(tmp_path / name, planes, **options)
        return tmp_path / name

    return tiff


@pytest.mark.parametrize(
    "pattern",
    [
        "r02c0{w}f01p0{z}-ch{c}sk1fk1fl1.tiff",
        "plate_B0{w}_T0001F001L01A0{c}Z0{z}C0{c}.tif",
        "ZStep_{z}/Assay_B0{w}_s1_w{c}{guid}.tif",
        "B - 0{w}(fld 1 wv {light} - {dye} z {z}).tif",
        "B{w}_02_{c}_1Z{z}_{dye}_001.tif",
        "cell{w}_c{c}_z00{z}.tif",
        "embryo {w}_{nm}nm_z{z}.tif",
        "Series00{w}_z{z}_ch0{c}.tif",
        "Pos{w}/img_000000000_{antibody}_00{z}.tif",
        "Pos{w}/img_channel00{c}_position00{w}_time000000000_z00{z}.tif",
        "cell{w}/s_C00{c}Z00{z}.tif",
        "series{w}_Z{z}_C{c}_T0.tif",
        "exp_s{w}z{z}c{c}x0-1388y0-1040.tif",
        "mouse{w}_{antibody}_z{z}.tif",
    ],
)
def test_a_file_for_each_plane_and_channel(tiff, read, tmp_path, pattern):
    for w, c, z in np.ndindex(2, 2, 2):
        words = {"light": ("Blue", "UV")[c], "dye": ("DAPI", "GFP")[c], "nm": (405, 488)[c]}
        words["antibody"] = ("DAPI", "Iba1")[c]
        guid = str(uuid.uuid5(uuid.NAMESPACE_OID, f"{w}{c}{z}")).upper()
        tiff(pattern.format(w=w + 1, c=c + 1, z=z + 1, guid=guid, **words), spot(4 * w + 2 * c + z))
    assert [spots(each) for each in read(tmp_path).pictures.values()] == [[[0, 1], [2, 3]], [[4, 5], [6, 7]]]


@pytest.mark.parametrize(
    "names",
    [
        ["mouse1_DAPI_1", "mouse1_DAPI_2", "mouse2_GFP_1", "mouse2_GFP_2"],
        ["run_A01_DAPI_1", "run_A01_DAPI_2", "run_A02_GFP_1", "run_A02_GFP_2"],
        ["plant_c1_leaf1", "plant_c1_leaf2", "plant_c2_leaf1", "plant_c2_leaf2"],
        ["drug_100nM_1", "drug_100nM_2", "drug_500nM_1", "drug_500nM_2"],
        ["nuclear/cell1", "nuclear/cell2", "membrane/cell1", "membrane/cell2"],
        ["GFP_1", "GFP_2", "WT_1", "WT_2"],
        ["thumb/1", "thumb/2", "index/1", "index/2"],
    ],
)
def test_different_samples_stay_apart(tiff, read, tmp_path, names):
    for number, name in enumerate(names):
        tiff(f"{name}.tif", spot(number))
    assert len(read(tmp_path)) == 4


def test_thumbnails_and_segmenters_outputs_are_named_and_left_out(tiff, read, tmp_path):
    for number in range(2):
        tiff(f"s{number}.tif", spot(number))
        tiff(f"s{number}_thumb{uuid.UUID(int=number)}.tif", spot(number)[:3, :3])
        for ending in (
            "_Simple Segmentation",
            "_Probabilities",
            "_cp_masks",
            "_flows",
            "_Object Predictions",
        ):
            tiff(f"out/s{number}{ending}.tif", RAMP)
    tiff("river_flows.tif", RAMP)
    found = read(tmp_path)
    assert found.ids == ["river_flows.tif", "s0.tif", "s1.tif"]
    assert "2 thumbnails" in found.notes[0] and "10 segmenter's outputs" in found.notes[1]


def ome_set(folder, names):
    """Two positions of two channels at three times, each file with the description of both."""
    sizes = 'DimensionOrder="XYCZT" Type="uint16" SizeX="8" SizeY="8" SizeZ="1" SizeC="2" SizeT="3"'
    images = "".join(
        f'<Image><Pixels {sizes}><Channel Name="DAPI"/><Channel Name="GFP"/>'
        f'<TiffData IFD="0" PlaneCount="6"><UUID FileName="pos{at}.ome.tif">u{at}</UUID></TiffData>'
        "</Pixels></Image>"
        for at in range(2)
    )
    for at, name in enumerate(names):
        planes = np.stack([spot(6 * at + page) for page in range(6)])
        xml = f'<?xml version="1.0"?><OME UUID="u{at}">{images}</OME>'
        tifffile.imwrite(folder / name, planes, description=xml, metadata=None)


@pytest.mark.parametrize("names", [("pos0.ome.tif", "pos1.ome.tif"), ("a.ome.tif", "renamed.tif")])
def test_each_file_of_an_ome_set_shows_its_own_position(read, tmp_path, names):
    ome_set(tmp_path, names)
    found = read(tmp_path)
    assert [spots(each, 3) for each in found.pictures.values()] == [[[4], [5]], [[10], [11]]]
    assert "DAPI in green and GFP in magenta" in " ".join(found.notes)


def micro_manager(path, planes):
    """`planes` are by position and channel. Micro-Manager's header and index surround plain pages."""
    summary = json.dumps(
        {"MicroManagerVersion": "2", "Positions": 3, "Frames": 1, "ChNames": ["a", "b"]}
    ).encode()
    content, rows = bytearray(40) + summary + b" " * (len(summary) % 2), []
    first = len(content)
    for at, ((position, channel), plane) in enumerate(planes.items(), 1):
        rows.append((channel, 0, 0, position, start := len(content)))
        data = start + 2 + 12 * 8 + 4
        tags = [
            (256, 4, 1, 8),
            (257, 4, 1, 8),
            (258, 3, 1, 16),
            (262, 3, 1, 1),
            (273, 4, 1, data),
            (278, 4, 1, 8),
        ]
        tags += [(279, 4, 1, 128), (51123, 2, 8, data + 128)]
        content += struct.pack("<H", 8) + b"".join(struct.pack("<HHII", *tag) for tag in tags)
        content += struct.pack("<I", (data + 136) * (at < len(planes))) + plane.tobytes() + b'{"a":1}\0'
    marks = (54773648, len(content), 483765892, 0, 99384722, 0, 2355492, len(summary))
    content[:40] = b"II*\0" + struct.pack("<9I", first, *marks)
    path.write_bytes(content + struct.pack("<II", 3453623, len(rows)) + np.array(rows, "<u4").tobytes())


def test_micro_manager_s_positions_in_one_file_or_several(read, tmp_path):
    for name, positions in {"x_MMStack_Pos0": [0], "x_MMStack_Pos1": [1, 2]}.items():
        micro_manager(
            tmp_path / f"{name}.ome.tif", {(p, c): spot(2 * p + c) for p in positions for c in range(2)}
        )
    assert [spots(each) for each in read(tmp_path).pictures.values()] == [[[0], [1]], [[2], [3]], [[4], [5]]]


def test_only_pictures_that_are_read_differently_lose_their_cached_features(tiff, read, tmp_path):
    tiff("plain.tif", RAMP)
    with tifffile.TiffWriter(tmp_path / "stack.tif") as stack:
        for depth in range(6):
            stack.write(spot(depth))
    old, new = (read(tmp_path, edition=edition, brightness="each") for edition in (2, None))
    assert old.pictures["plain.tif"].digest == new.pictures["plain.tif"].digest
    assert old.pictures["stack.tif"].digest != new.pictures["stack.tif"].digest
    lit = [np.count_nonzero(np.asarray(each.pictures["stack.tif"].load(8))[..., 0]) for each in (old, new)]
    assert lit == [1, 6] and "maximum projection" in " ".join(new.notes)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_deep_tiff_is_turned_as_a_photo_is(tiff, orientation):
    photo = Image.fromarray(RAMP)
    photo.getexif()[274] = orientation
    path = tiff("turned.tif", RAMP, extratags=[(274, "H", 1, orientation)])
    assert np.array_equal(read_planes(path).pixels[0], ImageOps.exif_transpose(photo))


def test_imagej_s_labels_name_the_channels(tiff):
    about = {"axes": "ZCYX", "Labels": ["actin", "DNA"] * 3}
    assert read_planes(
        tiff("a.tif", np.zeros((3, 2, 8, 8), np.uint16), imagej=True, metadata=about)
    ).names == ("actin", "DNA")


def scan(path, stored, colours="MONOCHROME2", encode=None, syntax=None, **tags):
    data = pydicom.Dataset()
    data.SOPClassUID = uid.CTImageStorage
    data.set_pixel_data(stored, colours, 8 * stored.itemsize)
    for name, value in tags.items():
        data.add_new(name, "SS" if "Padding" in name else pydicom.datadict.dictionary_VR(name), value)
    if encode:
        data.PixelData, data.file_meta.TransferSyntaxUID = encaps.encapsulate([bytes(encode(stored))]), syntax
    data.save_as(path, enforce_file_format=True)
    return data


@pytest.mark.parametrize(("function", "width"), [("LINEAR", 30), ("LINEAR_EXACT", 1), ("SIGMOID", 10)])
def test_dicom_windows_agree_with_pydicom(tmp_path, function, width):
    data = scan(tmp_path / "a.dcm", RAMP, WindowCenter=20, WindowWidth=width, VOILUTFunction=function)
    expected = pixels.apply_windowing(RAMP, data) / 65535
    assert read_planes(tmp_path / "a.dcm").pixels[0] == pytest.approx(expected, abs=1e-4)


def test_dicom_padding_does_not_stretch_the_grey_scale(read, tmp_path):
    stored = np.pad(RAMP.astype(np.int16) + 100, 3, constant_values=-2000)
    scan(tmp_path / "a.dcm", stored, PixelPaddingValue=-2000)
    assert list(read(tmp_path).grey_scales.values()) == [((100, 147),)]


@pytest.mark.parametrize(
    ("syntax", "encode"),
    [
        (uid.JPEGLSLossless, imagecodecs.jpegls_encode),
        (uid.JPEGLosslessSV1, lambda stored: imagecodecs.jpeg8_encode(stored, lossless=True)),
    ],
)
def test_red_in_ybr_is_red(tmp_path, syntax, encode):
    scan(tmp_path / "a.dcm", np.full((8, 8, 3), (76, 85, 255), np.uint8), "YBR_FULL", encode, syntax)
    assert Picture.at(tmp_path / "a.dcm").load(8).getpixel((4, 4)) == pytest.approx((255, 0, 0), abs=2)


def test_each_scene_of_a_czi_is_a_picture(read, tmp_path):
    czi = pytest.importorskip("pylibCZIrw.czi")
    with czi.create_czi(str(tmp_path / "a.czi")) as file:
        for scene, c, z in np.ndindex(2, 2, 2):
            file.write(
                spot(4 * scene + 2 * c + z), location=(20 * scene, 0), plane={"C": c, "Z": z}, scene=scene
            )
        file.write_metadata(channel_names={0: "DAPI", 1: "GFP"})
    found = read(tmp_path / "a.czi")
    assert [spots(each) for each in found.pictures.values()] == [[[0, 1], [2, 3]], [[4, 5], [6, 7]]]
    assert "DAPI in green" in " ".join(found.notes)
    with czi.create_czi(str(tmp_path / "red.czi")) as file:
        file.write(np.full((8, 8, 3), (0, 0, 200), np.uint8))  # blue, green, red
    assert Picture.at(tmp_path / "red.czi").load(8).getpixel((4, 4)) == (200, 0, 0)


def test_each_series_of_a_lif_is_a_picture(read, write):
    pytest.importorskip("liffile")
    same = 'DataType="0" ChannelTag="0" Resolution="16"'
    same += ' NameOfMeasuredQuantity="" Min="0" Max="1" LUTName="" IsLUTInverted="0"'
    channels = "".join(
        f'<ChannelDescription {same} Unit="" BytesInc="{step}" BitInc="0"/>' for step in (0, 128)
    )
    axes = "".join(
        f'<DimensionDescription DimID="{axis}" NumberOfElements="{size}" Origin="0" Length="1" '
        f'Unit="m" BytesInc="{step}" BitInc="0"/>'
        for axis, size, step in ((1, 8, 2), (2, 8, 16), (3, 2, 256))
    )
    about = f"<Channels>{channels}</Channels><Dimensions>{axes}</Dimensions>"
    image = f"<Image><ImageDescription>{about}</ImageDescription></Image>"
    series = "".join(
        f'<Element Name="Series {n}"><Data>{image}</Data><Memory Size="512" MemoryBlockID="M{n}"/></Element>'
        for n in range(2)
    )
    project = f'<Element Name="a"><Children>{series}</Children></Element>'
    xml = f'<LMSDataContainerHeader Version="2">{project}</LMSDataContainerHeader>'
    content = struct.pack("<IIBI", 0x70, 2 * len(xml) + 5, 0x2A, len(xml)) + xml.encode("utf-16-le")
    for n in range(2):
        content += struct.pack("<IIBQBI", 0x70, 18, 0x2A, 512, 0x2A, 2) + f"M{n}".encode("utf-16-le")
        content += np.stack([spot(4 * n + page) for page in range(4)]).tobytes()
    found = read(write("a.lif", content))
    assert {item: spots(each) for item, each in found.pictures.items()} == {
        "a.lif/Series 0": [[0, 2], [1, 3]],
        "a.lif/Series 1": [[4, 6], [5, 7]],
    }


def test_an_nd2_position_takes_its_own_frames(write, monkeypatch):
    """No library writes ND2, so this stands in for the one that reads it."""
    file = SimpleNamespace(
        sizes={"T": 2, "P": 2, "Z": 2, "C": 2, "Y": 8, "X": 8},
        is_legacy=True,
        experiment=[],
        read_frame=lambda number: np.stack([spot(2 * number), spot(2 * number + 1)]),
    )
    monkeypatch.setitem(sys.modules, "nd2", SimpleNamespace(ND2File=lambda _: nullcontext(file)))
    planes = read_planes(write("a.nd2", b"\xda\xce\xbe\x0a"), frame=2, position=1)
    assert [np.flatnonzero(channel).tolist() for channel in planes.pixels] == [[12, 14], [13, 15]]


def test_a_missing_library_names_the_extra(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "nd2", None)
    monkeypatch.setattr(pictures, "apart", lambda function, *arguments: function(*arguments))
    with pytest.raises(UnreadablePictureError, match=r"ND2 files need .*steermap\[microscopes\]"):
        Picture.at(write("a.nd2", b"\xda\xce\xbe\x0a" + bytes(200))).load(8)


def test_a_decoder_that_dies_costs_one_picture(tiff, monkeypatch):
    picture = Picture.at(tiff("a.tif", RAMP))
    with monkeypatch.context() as patch:
        patch.setattr(pictures, "apart", lambda *_: _decoders.apart(os._exit, 139))
        with pytest.raises(UnreadablePictureError, match="crashed"):
            picture.load(8)
    assert picture.load(8).size == (8, 6) and _decoders.apart(os.getpid) != os.getpid()
