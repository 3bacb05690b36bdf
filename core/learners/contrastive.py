"""Sort everything into the user's groups, and keep the groups where they were put (Belcaid et al. 2022).

The groups are the memory: each round trains a new head on all members so far, so that a group that was
merged or dissolved leaves no trace.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Features, Rows
from ..guessing.groups import representatives
from ..projection import stress_of
from .grouping.membership import memberships, new_groups_remark
from .grouping.places import Places, places_of
from .grouping.siamese import Examples, train_head
from .grouping.targets import pinned_positions, target_positions
from .head import influence, locate, new_head, standardised
from .inference import values_of
from .protocol import Lesson, Outcome

MEMBERS = 400  # shared between the groups
MEMBER_WEIGHT = 3.0  # against 1 for a guess


def learn(lesson: Lesson) -> Outcome:
    """Settle who is in which group, choose a target for each item, and train a head to reach those."""
    groups = memberships(lesson)
    members = np.array(list(groups), np.intp)
    group_of = np.unique(list(groups.values()), return_inverse=True)[1]
    places = places_of(lesson, members, group_of)
    kept, kept_at = pinned_positions(lesson, members, group_of, places)

    values = values_of(lesson.collection, lesson.model)
    head = new_head(values, lesson.collection.scale, lesson.random)
    features = standardised(head, values)
    chosen = representatives(group_of, MEMBERS, lesson.random)
    rows, ones = members[chosen], np.ones(len(chosen))
    examples = Examples(features[rows], lesson.arranged[rows], group_of[chosen], ones, ones)
    if not lesson.as_published:
        pool, examples = _with_guesses(lesson, features, members, group_of, chosen, places)
        _, in_pool, in_kept = np.intersect1d(pool, kept, return_indices=True)
        examples.targets[in_pool] = kept_at[in_kept]
    head = train_head(
        head, examples, places.centres, places.radii, lesson.random, lesson.progress, lesson.as_published
    )

    layout = locate(head, features).astype(np.float64)
    if not lesson.as_published:  # the user's word is final, even for a member that the head could not learn
        layout[members] = places.drawn_in(layout[members], group_of)
        layout[kept] = kept_at
    model = replace(lesson.model, weights=influence(head, examples.features), head=head)
    stress = stress_of(features, model.weights, layout)
    pinned = kept[:0] if lesson.as_published else kept
    return Outcome(model, layout, stress, _remark(lesson, groups), groups=groups, placed=pinned)


def _with_guesses(
    lesson: Lesson, features: Features, members: Rows, group_of: Rows, chosen: Rows, places: Places
) -> tuple[Rows, Examples]:
    """The `chosen` of the members and a sample of the other items, each with its target on the map."""
    guesses = lesson.guesses(members, group_of)
    belief, pool = guesses.of(guesses.unmoved), np.concatenate([members[chosen], guesses.unmoved])
    group = np.concatenate([group_of[chosen], belief.best])
    sureness = np.concatenate([np.ones(len(chosen)), belief.sureness])
    sample_weight = np.where(np.arange(len(pool)) < len(chosen), MEMBER_WEIGHT, 1)
    targets = target_positions(lesson, pool, group, sureness, places)
    return pool, Examples(features[pool], targets, group, sureness, sample_weight)


def _remark(lesson: Lesson, groups: dict[int, str]) -> str:
    sentences = [new_groups_remark(lesson, groups)]
    if lesson.model.head is None and lesson.model.tail is not None:
        sentences.append("The fine-tuned network was kept, and the groups were learned on top of it.")
    elif lesson.model.head is None and lesson.drawn_by == "distances" and np.ptp(lesson.model.weights) > 0:
        sentences.append("The map now follows your groups, in place of the feature weights.")
    return " ".join(sentences).strip()
