import shutil
import struct

import numpy as np
import pytest
from PIL import Image

from steermap.core import InputError, open_collection, pictures
from steermap.core.encoders.thumbnails import thumbnails
from steermap.core.pictures import Picture
from steermap.core.sources import Options, read_source


def shown(collection):
    return thumbnails(list(collection.pictures.values()), collection.image_encoder.cache)


def test_every_odd_image_loads_and_shows(shared_data):
    odd = open_collection(shared_data / "odd-images")
    assert len(odd) == 30 and all("share one grey scale" in note for note in odd.notes)
    for item, thumbnail in zip(odd.ids, shown(odd), strict=True):
        assert 5 < np.asarray(thumbnail).mean() < 254, f"{item} is all black or all white"


@pytest.mark.parametrize(
    ("orientation", "stored"),
    [(3, "ROTATE_180"), (6, "ROTATE_90"), (8, "ROTATE_270"), (2, "FLIP_LEFT_RIGHT"), (5, "TRANSPOSE")],
)
@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_exif_rotation_applies_to_thumbnail_and_model_alike(draw, tmp_path, orientation, stored, suffix):
    exif = Image.Exif()
    exif[0x0112] = orientation
    with Image.open(draw("upright.png")) as upright:
        upright.transpose(Image.Transpose[stored]).save(tmp_path / f"turned{suffix}", exif=exif)
    both = open_collection(tmp_path)
    np.testing.assert_allclose(*both.values, atol=0.01)
    np.testing.assert_array_equal(*map(np.asarray, shown(both)))


def test_a_photo_with_a_damaged_tag_still_loads_upright(tmp_path):
    turned = struct.pack("<HHIHH", 0x0112, 3, 1, 6, 0)
    text_for_a_number = struct.pack("<HHI4s", 0x0128, 2, 4, b"abc")
    exif = b"Exif\0\0II*\0" + struct.pack("<IH", 8, 2) + turned + text_for_a_number + bytes(4)
    Image.new("RGB", (32, 24)).save(tmp_path / "a.jpg", exif=exif)
    assert Picture.at(tmp_path / "a.jpg").load(32).size == (24, 32)


@pytest.mark.parametrize("peak", [4095, 65535])
def test_deep_grey_is_scaled(tmp_path, peak):
    Image.fromarray(np.uint16([[0, peak // 2, peak]])).save(tmp_path / "deep.png")
    assert np.asarray(Picture.at(tmp_path / "deep.png").load(8))[0, :, 0].tolist() == [0, 127, 255]


def test_alpha_is_composited_and_an_animation_gives_its_first_frame(tmp_path):
    Image.new("RGBA", (4, 4), (0, 0, 0, 0)).save(tmp_path / "clear.png")
    red, blue = Image.new("RGB", (4, 4), "red"), Image.new("RGB", (4, 4), "blue")
    red.save(tmp_path / "film.gif", save_all=True, append_images=[blue])
    assert Picture.at(tmp_path / "clear.png").load(4).getpixel((0, 0)) == (255, 255, 255)
    assert Picture.at(tmp_path / "film.gif").load(4).getpixel((0, 0)) == (255, 0, 0)


def test_broken_files_are_skipped_and_listed(draw, write, tmp_path):
    draw("a.png"), draw("b.png", 1), write("empty.jpg", b""), write("page.jpg", "<html>")
    write("cut.png", draw("cut.png").read_bytes()[:1200])
    write("cut.jpg", draw("cut.jpg").read_bytes()[:-200])
    (tmp_path / "link.jpg").symlink_to(tmp_path / "gone.jpg")
    photos = open_collection(tmp_path)
    assert photos.ids == ["a.png", "b.png"]
    assert [note.partition(" (")[0] for note in photos.notes] == [
        "Skipped link.jpg: it cannot be read",
        "Skipped cut.jpg: it is damaged or cut off",
        "Skipped cut.png: it is damaged or cut off",
        "Skipped empty.jpg: it is empty.",
        "Skipped page.jpg: it is not an image of a known format.",
    ]


def test_odd_names_load_and_clutter_is_ignored(draw, write, tmp_path):
    names = [
        "100%.jpg",
        "a#1.jpg",
        "it's (1).JPG",
        "猫.png",
        "png.jpg",
        "no extension",
        "cats/1.jpg",
        "dogs/1.jpg",
    ]
    for name in names:
        draw(name, form="PNG")
    for name in (".DS_Store", "Thumbs.db", "__MACOSX/._a.jpg", "README", "README.md"):
        write(name, "Not a picture")
    photos = open_collection(tmp_path)
    assert (sorted(photos.ids), photos.notes) == (sorted(names), [])
    assert photos.metadata["folder"].dropna().to_dict() == {"cats/1.jpg": "cats", "dogs/1.jpg": "dogs"}
    assert len(shown(photos)) == len(names)
    assert np.isfinite(photos.features).all()  # the files are identical


def test_extreme_sizes_load(tmp_path):
    for name, size in {"dot.png": (1, 1), "strip.png": (4000, 10), "large.jpg": (8660, 5780)}.items():
        Image.new("L", size, 90).save(tmp_path / name)
    photos = open_collection(tmp_path)
    assert len(photos) == 3
    assert all(max(thumbnail.size) == 128 for thumbnail in shown(photos))


@pytest.mark.filterwarnings("ignore::PIL.Image.DecompressionBombWarning")
def test_a_picture_past_the_pixel_limit_is_skipped_with_the_reason(draw, tmp_path):
    draw("a.png"), draw("b.png", 1)
    Image.new("1", (12_500, pictures.MAX_PIXELS // 12_500 + 1)).save(tmp_path / "vast.png")
    assert open_collection(tmp_path).notes == ["Skipped vast.png: it has more than 150 megapixels."]


def test_too_few_pictures_get_a_clear_message(draw, write, tmp_path):
    with pytest.raises(InputError, match="holds no files"):
        open_collection(tmp_path)
    write("empty.jpg", b"")
    with pytest.raises(InputError, match=r"no picture that can be read \(empty.jpg: it is empty"):
        open_collection(tmp_path)
    draw("a.png")
    with pytest.raises(InputError, match=r"only 1 usable item.*empty\.jpg"):
        open_collection(tmp_path)


def test_a_single_picture_can_join_a_map(draw, home):
    assert read_source(draw("new.png"), Options(), home).ids == ["new.png"]


def test_annotations_do_not_make_a_folder_of_pictures_documents(draw, write, tmp_path):
    draw("a.png"), draw("b.png", 1)
    for name in ("a.txt", "b.txt", "classes.txt"):
        write(name, "0 0.5 0.5")
    photos = open_collection(tmp_path)
    assert photos.kind == "images"
    assert photos.notes == ["Left out 3 files of another kind: a.txt, b.txt and classes.txt."]


def test_only_new_or_changed_files_are_embedded(draw, tmp_path):
    def embedded():
        totals = {}
        photos = open_collection(
            tmp_path / "photos",
            workspace=tmp_path / "workspace",
            progress=lambda stage, done, total: totals.update({stage: total}),
        )
        return totals.get("Looking at the pictures", 0), photos.values

    for seed, name in enumerate("abc"):
        draw(f"photos/{name}.png", seed)
    (first, values), (second, again) = embedded(), embedded()
    assert (first, second) == (3, 0)
    np.testing.assert_array_equal(values, again)

    draw("photos/a.png", 7), draw("photos/d.png", 8)
    shutil.move(tmp_path / "photos/c.png", tmp_path / "photos/c2.png")
    third, changed = embedded()
    assert third == 2
    assert (changed[:3] == values).all(axis=1).tolist() == [False, True, True]
