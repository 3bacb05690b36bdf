"""How a result was made, as a paragraph for a paper."""

from importlib.metadata import version

from ..collection import Collection
from ..encoders.backbones import DINOV2_MODEL
from ..review.results import Results
from ..wording import counted, listed

NOUNS = {"images": "picture", "table": "row", "vectors": "item", "documents": "document"}


def methods_paragraph(results: Results) -> str:
    now, noun = results.now, NOUNS[results.now.collection.kind]
    labels, accuracy = now.labels, results.accuracy
    given = labels["given"].value_counts()
    sizes = listed([f"{name}: {given[name]:,}" for name in now.members], 60)
    authors = sorted(set(labels["by"][labels["given"].notna()].dropna()))
    by = f", by {listed(authors)}" if authors else ""
    sentences = [
        f"We sorted {counted(len(labels), noun)} into {counted(len(results.names), 'group')} with Steermap "
        f"{version('steermap')} (NumPy {version('numpy')}).",
        _features(now.collection),
        f"Labels were given for {given.sum():,} of them ({sizes}){by}.",
    ]
    if (labels["source"] != "given").any():
        sentences.append("A Gaussian-process classifier trained on those labels assigned the others.")
    if accuracy:
        sentences += [
            f"To measure it, a random sample of {counted(accuracy.checked, 'unlabelled ' + noun)} was "
            "labelled separately, and those answers were not used for training.",
            str(accuracy),
            "Counts were estimated by stratifying on the assigned group and its confidence, and correcting "
            "each stratum by the sample (Olofsson et al. 2014). The 95% intervals come from a Dirichlet "
            "posterior. They cover the uncertainty of the labels within this collection, and not the "
            "variation between collections or errors in the given labels.",
        ]
        if later := int((labels["checked"].notna() & labels["given"].notna()).sum()):
            sentences.append(f"Of the checked, {later:,} were afterwards also given as examples.")
    elif (labels["source"] == "guessed").any():
        sentences.append(
            "No random sample was checked, so the counts are the classifier's unchecked guesses."
        )
    if results.conditions:
        conditions = "; ".join(map(str, results.conditions))
        sentences.append(f"Counts are for the {results.shown.sum():,} that passed a filter ({conditions}).")
    return " ".join(sentences)


def _features(collection: Collection) -> str:
    if collection.image_encoder:
        backbone = collection.image_encoder.backbone
        name = backbone.name
        if backbone.is_dinov2:
            name = f"DINOv2-small (Oquab et al. 2024; {DINOV2_MODEL.repository}"
        elif backbone.hub and backbone.hub.revision:
            name += " (Hugging Face"
        if backbone.hub and backbone.hub.revision:
            name += f", revision {backbone.hub.revision[:7]})"
        size = f" at {backbone.side} pixels" if backbone.side else ""
        return f"Each was described by {name}{size} (PyTorch {version('torch')})."
    if collection.text_encoder:
        name = collection.text_encoder.model.replace("\\", "/").rpartition("/")[2]
        return f"Each was described by {name} (sentence-transformers {version('sentence-transformers')})."
    return f"Each was described by {counted(len(collection.feature_names), 'standardised feature')}."
