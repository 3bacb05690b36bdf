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


def dicom_planes(path: Path, frame: int | None) -> Planes:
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
    planes = _as_shown(_decoded(data, shown - 1), data, shown - 1)
    return replace(planes, frames=frames, remarks=(remark,) if frames > 1 else ())


def _decoded(data: Any, index: int) -> NDArray[Any]:
    syntax = data.file_meta.TransferSyntaxUID
    is_deep_jpeg = syntax in uid.JPEGTransferSyntaxes and (data.BitsStored > 8 or "Lossless" in syntax.name)
    if not is_deep_jpeg and syntax not in uid.JPEGLSTransferSyntaxes:
        return pixels.pixel_array(data, index=index)
    # For these, pydicom would need a plugin under the GPL.
    frames = encaps.generate_frames(data.PixelData, number_of_frames=int(data.get("NumberOfFrames") or 1))
    decode: Any = imagecodecs.jpeg_decode if is_deep_jpeg else imagecodecs.jpegls_decode
    stored = decode(next(islice(frames, index, None)))
    if not data.get("PixelRepresentation"):
        return stored
    half = 2 ** (data.BitsStored - 1)
    return (stored.astype(np.int32) + half) % (2 * half) - half


def _as_shown(stored: NDArray[Any], data: Any, index: int) -> Planes:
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
        values, white = ((values - centre + 0.5) / max(width - 1, 1e-6) + 0.5).clip(0, 1), 1.0
    elif data.get("VOILUTSequence"):
        white = 2.0 ** data.VOILUTSequence[0].LUTDescriptor[2] - 1
        values = pixels.apply_voi(values.astype(np.int32), data)
    modality = (
        data.get("Modality") if data.get("Modality") in ("CT", "MR", "PT", "NM", "CR", "DX", "MG") else ""
    )
    return Planes(
        values[None], white=white, is_negative=colours == "MONOCHROME1", modality=f"{modality} DICOM".strip()
    )


def _part(data: Any, index: int, name: str) -> Any:
    """An enhanced file keeps its rescale and its window in a sequence, for one frame or for all."""
    groups = [
        *data.get("PerFrameFunctionalGroupsSequence", [])[index : index + 1],
        *data.get("SharedFunctionalGroupsSequence", []),
    ]
    return next((group.get(name)[0] for group in groups if group.get(name)), data)
