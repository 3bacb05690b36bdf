"""Which model reads a source, and what the user should know of the choice."""

from collections.abc import Sequence

from ...encoders.backbones import DINOV2_MODEL, LITE0, Backbone, packaged_lite0
from ...encoders.hub import HubModel, UnknownModelError, UnreachableHubError
from ...encoders.images import ImageEncoder
from ...encoders.language import are_english
from ...encoders.ngrams import NGRAMS, text_encoder_named
from ...encoders.texts import MULTILINGUAL_MODEL, TextEncoder
from ..reading import Reading

NOT_ENGLISH = "Many of these texts are not in English"


def image_encoder_for(reading: Reading) -> tuple[ImageEncoder, list[str]]:
    """With notes. An install that was made to work without a network goes on working without one."""
    chosen, notes = reading.options.backbone, []
    backbone = Backbone.named(chosen or reading.usual_backbone).pinned(reading.progress)
    if not chosen and backbone.is_dinov2 and packaged_lite0():
        try:
            DINOV2_MODEL.fetch(reading.progress)
        except (UnreachableHubError, UnknownModelError):
            backbone = Backbone.named(LITE0)
            notes.append(
                "DINOv2 could not be downloaded, so the smaller EfficientNet-Lite0 looked at these pictures. "
                "With a network, choose “Use the better model” under Options."
            )
    return ImageEncoder(backbone, reading.cache), notes


def text_encoder_for(texts: Sequence[str], reading: Reading) -> tuple[TextEncoder, list[str]]:
    """With notes. Unless a model was chosen, the language decides."""
    chosen, notes = reading.options.backbone, []
    if not chosen and not are_english(texts):
        try:
            HubModel(MULTILINGUAL_MODEL).fetch(reading.progress)
            chosen = MULTILINGUAL_MODEL
        except (UnreachableHubError, UnknownModelError) as error:
            chosen = NGRAMS
            notes.append(
                f"{NOT_ENGLISH}, so they were mapped by the runs of letters that they share, not by "
                f"meaning. {error}"
            )
    if chosen == MULTILINGUAL_MODEL:
        why = "These texts" if reading.options.backbone else f"{NOT_ENGLISH}, so they"
        notes.append(f"{why} were read by a model that knows 50 languages: {chosen.partition('/')[2]}.")
    return text_encoder_named(chosen, reading.cache), notes
