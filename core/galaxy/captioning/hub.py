"""A captioner from the Hugging Face hub or a folder, such as BLIP. Its captions are cached."""

from collections.abc import Sequence
from pathlib import Path

from ...encoders.cache import FeatureCache
from ...encoders.hardware import device_lock
from ...encoders.hub import HubModel
from ...errors import InputError
from ...pictures import Picture
from ...progress import Progress

BATCH = 8
SIDE = 512
MOST_TOKENS = 30


def hub_captions(
    model: str, pictures: Sequence[Picture], cache: FeatureCache, progress: Progress
) -> list[str]:
    """A caption for each picture. The `model` is loaded only if one is not in the cache."""
    namespace = f"hub-caption-1/{_version(model)}"
    distinct = {picture.digest: picture for picture in pictures}
    stored = cache.get(namespace, distinct)
    if missing := [picture for digest, picture in distinct.items() if digest not in stored]:
        progress("Getting ready to describe the pictures", 0, 0)
        captioner = _HubCaptioner(model, progress)
        for start in range(0, len(missing), BATCH):
            progress("Describing the pictures", start, len(missing))
            batch = missing[start : start + BATCH]
            made = {p.digest: text.encode() for p, text in zip(batch, captioner(batch), strict=True)}
            cache.put({namespace: made})
            stored |= made
    return [stored[picture.digest].decode() for picture in pictures]


def _version(model: str) -> str:
    """A folder may be trained again, so the time of its last change counts."""
    folder = Path(model)
    if not folder.is_dir():
        return model
    return f"{folder.resolve()}@{max((file.stat().st_mtime_ns for file in folder.iterdir()), default=0)}"


class _HubCaptioner:
    def __init__(self, model: str, progress: Progress) -> None:
        from transformers import AutoModelForImageTextToText, AutoProcessor

        from ...encoders.network import best_device

        hub = None if Path(model).is_dir() else HubModel.named(model)
        source = hub.fetch(progress) if hub else model
        try:
            self.processor = AutoProcessor.from_pretrained(source, trust_remote_code=False)
            network = AutoModelForImageTextToText.from_pretrained(source, trust_remote_code=False)
        except Exception as error:  # the hub client and each file parser have their own families of errors
            cause = str(error).strip().partition("\n")[0]
            raise InputError(
                f"The captioner {model} could not be loaded ({cause}). Give the hub name or the folder of a "
                "model such as Salesforce/blip-image-captioning-base, or leave --captioner out."
            ) from error
        with device_lock():
            self.network = network.to(best_device()).eval()

    def __call__(self, pictures: Sequence[Picture]) -> list[str]:
        inputs = self.processor(images=[picture.load(SIDE) for picture in pictures], return_tensors="pt")
        with device_lock():
            written = self.network.generate(
                **inputs.to(self.network.device), max_new_tokens=MOST_TOKENS
            ).cpu()
        return [text.strip() for text in self.processor.batch_decode(written, skip_special_tokens=True)]
