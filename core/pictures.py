"""Image files -> upright 8-bit RGB. Thumbnails, model input and saliency all start here, so they agree."""

import hashlib
import io
import math
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import pillow_heif
from PIL import Image, ImageChops, ImageOps, UnidentifiedImageError

from .errors import InputError
from .limits import MAX_PIXELS
from .pixels import TIFF_MARKS, head_of, is_dicom, is_plain, joined_planes, position_names, read_planes
from .pixels._decoders import DecoderCrashError, apart
from .pixels._makers import MAKERS, MissingReaderError
from .pixels.levels import Rendering, rendered
from .pixels.planes import Planes, Source
from .pixels.raw import RAW_SUFFIXES, preview_of

pillow_heif.register_heif_opener()
# MAX_PIXELS is the limit that counts. Set once, because `catch_warnings` is not safe among threads.
warnings.filterwarnings("ignore", category=Image.DecompressionBombWarning)

Result = TypeVar("Result")

THUMBNAIL_SIDE = 128
MAX_THUMBNAIL_ASPECT = 2.5
MARGIN_KEPT = 0.3  # the share of a plain margin that `subject_box` leaves
SKETCH_SIDE = 128  # of the small copy in which that margin is looked for
STANDS_OUT = [level > 12 for level in range(256)] * 3  # by the difference from the backdrop, for each colour
# Named one by one because Pillow would hand PostScript to an outside program.
FORMATS = ("JPEG", "PNG", "GIF", "WEBP", "AVIF", "HEIF", "TIFF", "BMP", "PPM", "JPEG2000")
MAKERS_SUFFIXES = frozenset(maker.suffix for maker in MAKERS)
SUFFIXES = frozenset(
    {".jpg", ".jpeg", ".jpe", ".jfif", ".png", ".gif", ".webp", ".avif", ".heic", ".heif", ".tif", ".tiff"}
    | {".bmp", ".pbm", ".pgm", ".ppm", ".jp2", ".dcm"}
    | RAW_SUFFIXES
    | MAKERS_SUFFIXES
)


class UnreadablePictureError(InputError):
    """`reason` is the cause alone, for a list of skipped files."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(f"{path.name} cannot be shown: {reason}. Replace or remove the file.")
        self.path, self.reason = path, reason

    def __reduce__(self) -> tuple[type, tuple[Path, str]]:
        return type(self), (self.path, self.reason)


@dataclass(frozen=True)
class Picture:
    """An image file, and how it is seen. Whatever is computed from it is cached under its digest."""

    path: Path
    digest: str  # of the file's content, and of any `rendering`
    rendering: Rendering | None = None  # for the pixels of an instrument
    sources: tuple[Source, ...] = ()  # where it is spread over several files
    original: str | None = None  # the digest of the file's content, where `digest` is another

    @classmethod
    def at(cls, path: Path) -> "Picture":
        """Reads the file for its digest, without decoding it."""
        with path.open("rb") as file:
            return cls(path, hashlib.file_digest(file, "sha256").hexdigest())

    @property
    def content(self) -> str:
        """What it is known by, however it is seen."""
        return self.original or self.digest

    @property
    def files(self) -> list[Path]:
        return list(dict.fromkeys([self.path, *(source.path for source in self.sources)]))

    def seen_as(self, rendering: Rendering) -> "Picture":
        channels = [(source.channel, source.page) for source in self.sources]
        seen = repr((self.content, rendering, channels)) + (" revised" if rendering.is_revised else "")
        digest = hashlib.sha256(seen.encode()).hexdigest()
        return replace(self, digest=digest, rendering=rendering, original=self.content)

    def moved(self, new_path: Callable[[Path], Path]) -> "Picture":
        sources = tuple(source._replace(path=new_path(source.path)) for source in self.sources)
        return replace(self, path=new_path(self.path), sources=sources)

    def planes(self, frame: int | None = None, *, revised: bool = True) -> Planes | None:
        """Return the measured pixels as `read_planes` does, and raise as `load` does."""
        return self._decoded(Picture._planes, frame, revised)

    def positions(self) -> list[str]:
        """Return the name, or "", of each stage position in a microscope's file. Raises as `load` does."""
        return self._decoded(Picture._positions)

    def load(self, side: int) -> Image.Image:
        """Upright and in RGB, on its collection's grey scale. It may be reduced, but not below `side` pixels.

        Raises:
            UnreadablePictureError: The file is gone, damaged, too large or no image.
        """
        return self._decoded(Picture._load, side)

    def _decoded(self, method: Callable[..., Result], *arguments: object) -> Result:
        """Call `method` in another process, unless the codec is one that browsers have long hardened."""
        with _naming_faults(self.path):
            if all(is_plain(head_of(path)) for path in self.files):
                return method(self, *arguments)
            return apart(Picture._with_faults_named, self.moved(Path.absolute), method, *arguments)

    def _with_faults_named(self, method: Callable[..., Result], *arguments: object) -> Result:
        with _naming_faults(self.path):
            return method(self, *arguments)

    def _positions(self) -> list[str]:
        return position_names(self.path)

    def _planes(self, frame: int | None, revised: bool) -> Planes | None:
        if self.sources:
            return joined_planes(self.sources, frame, revised=revised)
        return (
            None
            if self.path.suffix.lower() in RAW_SUFFIXES
            else read_planes(self.path, frame, revised=revised)
        )

    def _load(self, side: int) -> Image.Image:
        if self.rendering and (planes := self._planes(self.rendering.frame, self.rendering.is_revised)):
            return rendered(planes, self.rendering)
        try:
            return self._by_pillow(side)
        except UnidentifiedImageError:
            if planes := self._planes(None, True):
                return rendered(planes, Rendering())
            raise

    def _by_pillow(self, side: int) -> Image.Image:
        preview = preview_of(self.path) if self.path.suffix.lower() in RAW_SUFFIXES else None
        with preview or _opened(self.path) as image:
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            image.draft("RGB", (side, side))
            with suppress(struct.error, TypeError):  # damaged tags do not spoil the pixels
                ImageOps.exif_transpose(image, in_place=True)
            return _as_rgb(image)


@contextmanager
def _naming_faults(path: Path) -> Iterator[None]:
    try:
        yield
        return
    except UnreadablePictureError:
        raise
    except Image.DecompressionBombError:
        reason = f"it has more than {MAX_PIXELS // 10**6} megapixels"
    except DecoderCrashError:
        reason = "it crashed or hung its decoder, so it is probably damaged"
    except MissingReaderError as error:
        reason = str(error)
    except MemoryError:
        reason = "it has too many planes to hold in memory"
    except FileNotFoundError:
        reason = "the file is gone"
    except UnidentifiedImageError:
        reason = "it is not an image of a known format" if path.stat().st_size else "it is empty"
    except Exception as error:  # each decoder has its own family of errors
        reason = f"it is damaged or cut off ({str(error).strip().partition(chr(10))[0][:120]})"
    raise UnreadablePictureError(path, reason)


def is_picture(path: Path) -> bool:
    """By its suffix or, failing that, by its first bytes."""
    if path.suffix.lower() in SUFFIXES:
        return True
    try:
        if (head := head_of(path)).startswith(TIFF_MARKS) or is_dicom(head):
            return path.name.upper() != "DICOMDIR"
        with _opened(path):
            return True
    except Image.DecompressionBombError:
        return True
    except (OSError, ValueError, SyntaxError):
        return False


def subject_box(image: Image.Image) -> tuple[int, int, int, int]:
    """The part that the network and the thumbnail show: the picture less most of any plain margin.

    A specimen on a backdrop then fills the input. Some margin stays, so a small one still looks smaller.
    """
    sketch = image.resize((SKETCH_SIDE, SKETCH_SIDE), Image.Resampling.BOX)
    backdrop = Image.new("RGB", sketch.size, sketch.getpixel((0, 0)))
    differs = ImageChops.difference(sketch, backdrop).point(STANDS_OUT)
    whole = np.array([0, 0, SKETCH_SIDE, SKETCH_SIDE])
    box = np.array(differs.getbbox() or whole)
    box = (box + MARGIN_KEPT * (whole - box)) * np.tile(image.size, 2) / SKETCH_SIDE
    return int(box[0]), int(box[1]), math.ceil(box[2]), math.ceil(box[3])


def subject(image: Image.Image) -> Image.Image:
    """The image cut to its `subject_box`."""
    return image.crop(subject_box(image))


def thumbnail(image: Image.Image) -> Image.Image:
    """A small copy of a `subject`. Of a panorama or a strip, only the middle."""
    middle = _at_most_long(image, MAX_THUMBNAIL_ASPECT)
    middle = middle.reduce(max(max(middle.size) // (2 * THUMBNAIL_SIDE), 1))  # far cheaper than the filter
    return ImageOps.contain(middle, (THUMBNAIL_SIDE,) * 2, Image.Resampling.LANCZOS)


def as_jpeg(image: Image.Image) -> bytes:
    """A JPEG file's bytes, with colour at full resolution so that small marks survive."""
    buffer = io.BytesIO()
    image.save(buffer, "JPEG", quality=90, subsampling=0)
    return buffer.getvalue()


def as_png(picture: Picture) -> bytes:
    """As it is seen, at full size, and with none of its file's tags."""
    buffer, image = io.BytesIO(), picture.load(MAX_PIXELS)
    image.info.clear()
    image.save(buffer, "PNG", compress_level=3)
    return buffer.getvalue()


def _opened(path: Path) -> Image.Image:
    return Image.open(path, formats=FORMATS)


def _at_most_long(image: Image.Image, aspect: float) -> Image.Image:
    """The middle of `image`, no more than `aspect` times as long as it is wide."""
    longest = round(min(image.size) * aspect)
    width, height = min(image.width, longest), min(image.height, longest)
    left, top = (image.width - width) // 2, (image.height - height) // 2
    return image.crop((left, top, left + width, top + height))


def _as_rgb(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):
        image = _as_8_bit(image)
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("RGB")


def _as_8_bit(image: Image.Image) -> Image.Image:
    """With no `rendering`: by the bit depth in use, so that 12 bits kept in 16 are not black."""
    levels = np.nan_to_num(np.asarray(image, dtype=np.float32), posinf=0, neginf=0)
    clear = levels == image.info.get("transparency")
    levels = levels - min(float(levels.min()), 0)
    peak = float(levels.max())
    white = (peak or 1.0) if image.mode == "F" else 2 ** max(int(peak).bit_length(), 1) - 1
    return Image.fromarray(np.where(clear, 255, levels * (255 / white)).round().astype(np.uint8))
