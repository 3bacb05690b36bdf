"""`steermap fetch`: download models ahead, for a machine that will have no network."""

from argparse import Namespace

from ...core import InputError
from ...core.encoders.backbones import DINOV2, Backbone
from ...core.encoders.texts import DEFAULT_MODEL, MULTILINGUAL_MODEL
from ...core.galaxy.captioning.labels import CLASSIFIER
from .terminal import progress_bar

USUAL = (DINOV2, DEFAULT_MODEL, MULTILINGUAL_MODEL, CLASSIFIER)


def run(arguments: Namespace) -> None:
    for name in arguments.models or USUAL:
        model = Backbone.named(name).hub
        if model is None:
            raise InputError(f"{name!r} is no name on the hub. Give it as owner/name: microsoft/resnet-50.")
        with progress_bar() as progress:
            folder = model.fetch(progress, is_patient=True)
        print(f"{model.repository} is in {folder}", flush=True)
