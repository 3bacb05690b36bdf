"""DICOM. Only the pixels and the way to show them are read, so nothing about the patient goes further."""

import warnings
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import pydicom
from numpy.typing import NDArray
from pydicom import encaps, pixels, uid

from .planes import Planes, check_shape

warnings.filterwarnings("ignore", module="pydicom")  # of tags that break the standard, quoting their values


def dicom_planes(path: Path, frame: int | None, *, revised: bool = True) -> Planes:
    """Rescaled and windowed as the file asks. Of several frames, the middle one unless told otherwise."""
    data = pydicom.dcmread(path, force=True)
    if "Rows" not in data:
        raise ValueError("it is DICOM with no picture")
    if "TransferSyntaxUID" not in data.file_meta:
        is_implicit = data.original_encoding[0]
        data.file_meta.TransferSyntaxUID = (
            uid.ImplicitVRLittleEndian if is_implicit else uid.ExplicitVRLittleEndian
        )
    check_shape([data.Rows, data.Columns])
    frames = int(data.get("NumberOfFrames") or 1)
    shown = min(frame or frames // 2 + 1, frames)
    remark = f"only frame {shown} was used" if frame else "only the middle frame was used"
    stored = _decoded(data, shown - 1)
    planes = _as_shown(stored, data, shown - 1, revised=False)
    if revised:
        right = _as_shown(_in_rgb(stored, data), data, shown - 1, revised=True)
        is_same = right.is_negative == planes.is_negative and np.array_equal(right.pixels, planes.pixels)
        planes = planes if is_same else replace(right, is_revised=True)
    return replace(planes, frames=frames, remarks=(remark,) if frames > 1 else ())


def _own_codec(data: Any) -> Any:
    """Return the decoder for the compressions for which pydicom would need a plugin under the GPL."""
    syntax = data.file_meta.TransferSyntaxUID
    if syntax in uid.JPEGTransferSyntaxes and (data.BitsStored > 8 or "Lossless" in syntax.name):
        return imagecodecs.jpeg_decode
    return imagecodecs.jpegls_decode if syntax in uid.JPEGLSTransferSyntaxes else None


def _in_rgb(stored: NDArray[Any], data: Any) -> NDArray[Any]:
    """Return colours as (height, width, RGB), which pydicom's decoders give and the lossless others don't."""
    if stored.ndim < 3 or not _own_codec(data):
        return stored
    if stored.shape != (data.Rows, data.Columns, 3):
        stored = np.moveaxis(stored, 0, 2)
    if not data.PhotometricInterpretation.startswith("YBR_FULL") or stored.dtype != np.uint8:
        return stored
    return pixels.convert_color_space(stored, "YBR_FULL", "RGB")


def _decoded(data: Any, index: int) -> NDArray[Any]:
    if not (decode := _own_codec(data)):
        return pixels.pixel_array(data, index=index)
    frames = encaps.generate_frames(data.PixelData, number_of_frames=int(data.get("NumberOfFrames") or 1))
    stored = decode(next(islice(frames, index, None)))
    if not data.get("PixelRepresentation"):
        return stored
    half = 2 ** (data.BitsStored - 1)
    return (stored.astype(np.int32) + half) % (2 * half) - half


def _as_shown(stored: NDArray[Any], data: Any, index: int, *, revised: bool) -> Planes:
    colours = data.get("PhotometricInterpretation", "")
    if colours == "PALETTE COLOR":
        stored = pixels.apply_color_lut(stored, data)
    if stored.ndim == 3:
        white = np.iinfo(stored.dtype).max if colours == "PALETTE COLOR" else 2**data.BitsStored - 1
        return Planes(np.moveaxis(stored[..., :3], 2, 0), is_colour=True, white=white, modality="DICOM")
    values = pixels.apply_modality_lut(stored, _part(data, index, "PixelValueTransformationSequence"))
    values, window, white = values.astype(np.float32), _part(data, index, "FrameVOILUTSequence"), None
    if window.get("WindowCenter") is not None and window.get("WindowWidth"):
        centre, width = (float(np.ravel(window[name].value)[0]) for name in ("WindowCenter", "WindowWidth"))
        values, white = (
            _windowed(values, centre, width, window.get("VOILUTFunction") if revised else None),
            1.0,
        )
    elif (table := window if revised and window.get("VOILUTSequence") else data).get("VOILUTSequence"):
        white = 2.0 ** table.VOILUTSequence[0].LUTDescriptor[2] - 1
        values = pixels.apply_voi(values.astype(np.int32), table)
    is_negative = colours == "MONOCHROME1" or (revised and data.get("PresentationLUTShape") == "INVERSE")
    if (
        revised
        and (padding := _padding(stored, data)).any()
        and (white is None or is_negative or values[padding].any())
    ):
        values = np.where(padding, np.float32("nan"), values)
    modality = (
        data.get("Modality") if data.get("Modality") in ("CT", "MR", "PT", "NM", "CR", "DX", "MG") else ""
    )
    return Planes(values[None], white=white, is_negative=is_negative, modality=f"{modality} DICOM".strip())


def _windowed(values: NDArray[Any], centre: float, width: float, function: str | None) -> NDArray[Any]:
    """Return values from 0 to 1 by the three functions of the DICOM standard, part 3, C.11.2.1."""
    if function == "SIGMOID":
        return 0.5 + 0.5 * np.tanh(2 * (values - centre) / width)
    if function == "LINEAR_EXACT":
        return ((values - centre) / width + 0.5).clip(0, 1)
    return ((values - centre + 0.5) / max(width - 1, 1e-6) + 0.5).clip(0, 1)


def _padding(stored: NDArray[Any], data: Any) -> NDArray[np.bool_]:
    """Return which pixels only fill the frame around what was scanned."""
    ends = [data.get(name) for name in ("PixelPaddingValue", "PixelPaddingRangeLimit")]
    # Writers often store a negative value as unsigned.
    ends = [end - 2**16 * (stored.dtype.kind == "i" and end >= 2**15) for end in ends if isinstance(end, int)]
    return (stored >= min(ends)) & (stored <= max(ends)) if ends else np.zeros(stored.shape, bool)


def _part(data: Any, index: int, name: str) -> Any:
    """An enhanced file keeps its rescale and its window in a sequence, for one frame or for all."""
    groups = [
        *data.get("PerFrameFunctionalGroupsSequence", [])[index : index + 1],
        *data.get("SharedFunctionalGroupsSequence", []),
    ]
    return next((group.get(name)[0] for group in groups if group.get(name)), data)
