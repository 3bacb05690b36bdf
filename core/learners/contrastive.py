"""Sort everything into the user's groups, and keep the groups where they were put (Belcaid et al. 2022).

The groups are the memory: each round trains a new head on all members so far, so that a group that was
merged or dissolved leaves no trace.
"""

import math
from dataclasses import replace

import numpy as np

from ..arrays import Rows
from ..projection import stress_of
from ..wording import listed
from .drags.piles import representatives
from .grouping.membership import memberships
from .grouping.seating import kept_seats, places_of, seats
from .grouping.siamese import Examples, train_head
from .head import influence, locate, new_head, standardised
from .inference import values_of
from .protocol import Lesson, Outcome
from .unmoved.guessing import Guess, guess_piles
from .unmoved.resemblance import kernels_of

UNNAMED = 500  # items in no group that are guessed for and learned from
MEMBERS = 400  # shared between the groups
MEMBER_SAY = 3.0  # against 1 for a guess
OUTSIDERS = 20  # stand in for a second group where there is only one


def learn(lesson: Lesson) -> Outcome:
    """Settle who is in which group, choose a seat for each item, and train a head to give those seats."""
    groups = memberships(lesson)
    members = np.array(list(groups), np.intp)
    group_of = np.unique(list(groups.values()), return_inverse=True)[1]
    places = places_of(lesson, members, group_of)
    kept, kept_at = kept_seats(lesson, members, group_of, places)

    pool, guess, members_in_pool = _guessed(lesson, members, group_of)
    wanted = lesson.layout.copy()
    wanted[pool] = seats(lesson, pool, guess, places)
    wanted[kept] = kept_at

    values = values_of(lesson.collection, lesson.model)
    head = new_head(values, lesson.collection.scale, lesson.random)
    features = standardised(head, values)
    in_group = guess.pile < len(places.centres)
    examples = Examples(
        features=features[pool],
        seats=wanted[pool],
        group=np.where(in_group, guess.pile, 0),
        sureness=guess.sureness * in_group,
        say=np.where(np.arange(len(pool)) < members_in_pool, MEMBER_SAY, 1),
    )
    head = train_head(head, examples, places.centres, places.radii, lesson.random, lesson.progress)

    layout = locate(head, features).astype(np.float64)
    # The user's word is final, even for a member that the head could not learn.
    layout[members] = places.drawn_in(layout[members], group_of)
    layout[kept] = kept_at
    model = replace(lesson.model, weights=influence(head, examples.features), head=head)
    stress = stress_of(features, model.weights, layout)
    return Outcome(model, layout, stress, _remark(lesson, groups), groups=groups)


def _guessed(lesson: Lesson, members: Rows, group_of: Rows) -> tuple[Rows, Guess, int]:
    """The rows to learn from, a guess for each, and how many of the first rows are members.

    A lone group is set against outsiders, drawn from the two thirds of the other items that are least like
    it.
    """
    count = group_of.max() + 1
    chosen = representatives(group_of, MEMBERS, lesson.random)
    others = lesson.random.permutation(np.delete(np.arange(len(lesson.layout)), members))[:UNNAMED]
    pool = np.concatenate([members[chosen], others])
    examples, pile_of = np.arange(len(chosen)), group_of[chosen]
    if count == 1 and not len(others):
        return pool, Guess(pile_of, np.ones(len(pool))), len(chosen)
    kernels = kernels_of(lesson.features[pool])
    if count == 1:
        likeness = np.mean([kernel[len(chosen) :, examples].mean(axis=1) for kernel in kernels], axis=0)
        unlike = np.argsort(likeness)[: math.ceil(2 * len(others) / 3)]
        outsiders = len(chosen) + lesson.random.permutation(unlike)[:OUTSIDERS]
        examples, pile_of = np.append(examples, outsiders), np.append(pile_of, np.ones_like(outsiders))
    return pool, guess_piles(kernels, examples, pile_of), len(chosen)


def _remark(lesson: Lesson, groups: dict[int, str]) -> str:
    sentences = []
    known = set(lesson.groups.values())
    if new := [name for name in dict.fromkeys(groups.values()) if name not in known]:
        sentences.append(f"Your drops made {listed(new)}.")
    if lesson.model.head is None and lesson.model.tail is not None:
        sentences.append("The fine-tuned network was kept, and the groups were learned on top of it.")
    elif lesson.model.head is None and np.ptp(lesson.model.weights) > 0:
        sentences.append("The map now follows your groups, in place of the feature weights.")
    return " ".join(sentences)
