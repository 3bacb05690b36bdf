"""How a result was made, as a paragraph for a paper."""

from collections.abc import Sequence
from importlib.metadata import version

import numpy as np

from ..collection import Collection
from ..encoders.backbones import DINOV2_MODEL
from ..review._comparison import Comparison
from ..review._subgroups import remaining_columns
from ..review.estimation import FEWEST_CHECKS
from ..review.filters import other_questions
from ..review.results import Results
from ..wording import counted, listed

NOUNS = {"images": "picture", "table": "row", "vectors": "item", "documents": "document"}


def methods_paragraph(results: Results, by: Sequence[str] = (), comparison: Comparison | None = None) -> str:
    """Return what was done to get the `results`, their counts `by` some columns, and any `comparison`."""
    now, noun = results.now, NOUNS[results.now.collection.kind]
    labels, tally = now.labels, results.tally
    given = labels["given"].value_counts()
    sizes = listed([f"{name}: {given[name]:,}" for name in now.members], 60)
    authors = sorted(set(labels["by"][labels["given"].notna()].dropna()))
    signed = f", by {listed(authors)}" if authors else ""
    sentences = [
        f"We sorted {counted(len(labels), noun)} into {counted(len(results.names), 'group')} with Steermap "
        f"{version('steermap')} (NumPy {version('numpy')}).",
        _features(now.collection),
        f"Labels were given for {given.sum():,} of them ({sizes}){signed}.",
    ]
    if accepted := int((results.known.is_accepted & labels["given"].notna()).sum()):
        sentences.append(
            f"Of those, {accepted:,} were guesses accepted in bulk, and were not taken to be true."
        )
    if (labels["source"] != "given").any():
        order = ", which used the order of the grades," * (len(now.grades.keys() & now.members) > 2)
        sentences.append(f"A Gaussian-process classifier trained on those labels{order} assigned the others.")
    if tally.conflicting:
        sentences.append(
            f"People differed on {counted(tally.conflicting, noun)}. That was not settled, and each was "
            "counted by one of its labels."
        )
    if results.accuracy:
        sentences += _check(results, noun)
    elif tally.accepted or (labels["source"] == "guessed").any():
        sentences.append(
            "No random sample was checked, so the counts are the classifier's unchecked guesses."
        )
    if results.conditions:
        conditions = "; ".join(map(str, results.conditions))
        passed = "those" if results.questions_in() else f"the {results.shown.sum():,}"
        sentences.append(f"Counts are for {passed} that passed a filter ({conditions}).")
    if results.accuracy and other_questions(now):
        sentences.append(
            f"These groups answer the question “{now.question.name}”. Counts across questions treated each "
            "combination of groups as one group, rested on the sampled items with an answer to each "
            "question, and were raked to each question's own counts (Deming and Stephan 1940)."
        )
    if results.has_scale:
        grades = ", ".join(
            name if name == f"{grade:g}" else f"{name} = {grade:g}" for name, grade in now.grades.items()
        )
        ungraded = [f"“{name}”" for name in results.names if name not in now.grades]
        without = f", leaving out {listed(ungraded, 60)}" if ungraded else ""
        sentences.append(
            f"The mean grade (of {grades}) and its interval were computed from the estimated counts{without}."
        )
    by = [name for name in by if name not in results.questions_in(by)]
    is_part = not results.questions_in() and not results.shown[results.sample.is_drawn].all()
    if results.accuracy and (by or is_part):
        where = f"For each {' and '.join(by)}" if by else "For those"
        sentences.append(
            f"{where}, the count was corrected again by the mean error of its own checks, where there were "
            f"at least {FEWEST_CHECKS} (Angelopoulos et al. 2023), with an interval from a Bayesian "
            "bootstrap of those errors."
        )
    return " ".join([*sentences, *(_test(comparison, results) if comparison else [])])


def _check(results: Results, noun: str) -> list[str]:
    sample, tally, now = results.sample, results.tally, results.now
    was_drawable = sample.in_frame & np.isin(sample.batch, sample.batch[sample.is_drawn])
    sentences = [
        f"To measure the guesses, a random sample of {counted(int(sample.is_drawn.sum()), noun)}, from "
        f"{was_drawable.sum():,} without a confirmed label, was labelled separately."
    ]
    stratifying = (remaining_columns(now, draw.columns) for draw in now.state.records.draws)
    if followed := list(dict.fromkeys(listed(columns) for columns in stratifying if columns)):
        sentences.append(
            f"Sampling was stratified by {', then by '.join(followed)}, and checks were weighted by their "
            "chance of being drawn."
        )
    taught = (sample.is_sampled & now.labels["given"].notna()).sum()
    sentences += [
        f"Of the sample, {taught:,} also served as examples, and were judged as if their labels were unknown."
        if taught
        else "Those answers were not used for training.",
        str(results.accuracy),
        "Counts were estimated by stratifying on the assigned group and its confidence, and correcting each "
        "stratum by the sample (Olofsson et al. 2014). The 95% intervals of the totals come from a Dirichlet "
        "posterior. They cover the uncertainty of the labels within this collection, and not the variation "
        "between collections or errors in the given labels.",
    ]
    if tally.later:
        sentences.append(f"The labels given after the draw ({tally.later:,}) were not treated as random.")
    if tally.undrawn:
        sentences.append(
            f"Answers outside the sample ({tally.undrawn:,}) were counted, but not treated as random."
        )
    doubts = {
        "skipped": tally.skipped,
        "left unanswered": tally.unanswered,
        "answered differently by two people": tally.disputed,
        "answered before a new group was made": tally.outdated,
    }
    if kinds := [f"{kind} ({count:,})" for kind, count in doubts.items() if count]:
        sentences.append(
            f"Sampled {noun}s that were {listed(kinds)} were allowed to be in any group, which widens the "
            "intervals."
        )
    if left_out := (sample.in_frame & ~was_drawable & results.known.truth.isna()).sum():
        sentences.append(f"Another {left_out:,} had no chance to be drawn, and are unchecked guesses.")
    return sentences


def _test(found: Comparison, results: Results) -> list[str]:
    were, design = "was" if len(found.others) == 1 else "were each", found.design
    sentences = [f"By {found.by}, {listed(found.others, 60)} {were} compared with {found.control}."]
    if found.shares is None:
        sentences.append("No replicates were named, so the intervals describe these items only.")
    elif found.table["p"].notna().any():
        sizes = found.shares.groupby(level="value", sort=False).size()
        test = (
            f"A two-sided t-test, paired by {design.block}," if design.block else "Welch's two-sided t-test"
        )
        measure = "each grade's share and the mean grade" if results.has_scale else "the share"
        sentences.append(
            f"{test} was made on {measure} in each {design.replicate or design.block} "
            f"({listed([f'{value}: n = {count:,}' for value, count in sizes.items()], 60)})."
        )
        if found.margin and not found.unchecked:
            sentences.append(
                "The spread between replicates includes the error of labelling, and no variance was taken to "
                "be less than that error."
            )
    if len(found.others) > 1:
        sentences.append(
            f"Šidák's correction allowed for the {len(found.others)} comparisons with {found.control}."
        )
    if len(results.names) > 2 and found.table["low"].notna().any():
        sentences.append("No allowance was made for the number of groups.")
    return [*sentences, *found.notes]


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
