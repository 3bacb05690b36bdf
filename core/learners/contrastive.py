"""Sort everything into the user's groups, and keep the groups where they were put (Belcaid et al. 2022).

The groups are the memory: each round trains a new head on all members so far, so that a group that was
merged or dissolved leaves no trace.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Features, Rows
from ..guessing.groups import Guesses, numbered, representatives
from ..projection import stress_of
from .grouping._line import lined_up
from .grouping.membership import memberships, new_groups_remark
from .grouping.places import Places, places_of
from .grouping.siamese import Examples, train_head
from .grouping.targets import pinned_positions, target_positions
from .head import influence, locate, new_head, standardised
from .inference import values_of
from .protocol import Outcome, Task

MEMBERS = 400  # shared between the groups
MEMBER_WEIGHT = 3.0  # against 1 for a guess


def learn(task: Task) -> Outcome:
    """Settle who is in which group, choose a target for each item, and train a head to reach those."""
    groups = memberships(task)
    members = np.array(list(groups), np.intp)
    group_of, names = numbered(list(groups.values()), task.first_names)
    places = places_of(task, members, group_of)
    if not task.as_published:
        places = lined_up(task, places, members, group_of, names)
    kept, kept_at = pinned_positions(task, members, group_of, places)

    values = values_of(task.collection, task.model)
    head = new_head(values, task.collection.scale, task.random)
    features = standardised(head, values)
    chosen = representatives(group_of, MEMBERS, task.random)
    rows, ones = members[chosen], np.ones(len(chosen))
    examples = Examples(features[rows], task.arranged[rows], group_of[chosen], ones, ones)
    if not task.as_published:
        pool, examples = _with_guesses(
            task, features, task.guesses(members, group_of, names), members[chosen], group_of[chosen], places
        )
        _, in_pool, in_kept = np.intersect1d(pool, kept, return_indices=True)
        examples.targets[in_pool] = kept_at[in_kept]
    head = train_head(
        head, examples, places.centres, places.radii, task.random, task.progress, task.as_published
    )

    layout = locate(head, features).astype(np.float64)
    if not task.as_published:  # the user's word is final, even for a member that the head could not learn
        layout[members] = places.clipped(layout[members], group_of)
        layout[kept] = kept_at
    model = replace(task.model, weights=influence(head, examples.features), head=head)
    stress = stress_of(features, model.weights, layout)
    pinned = kept[:0] if task.as_published else kept
    return Outcome(model, layout, stress, _remark(task, groups), groups=groups, placed=pinned)


def _with_guesses(
    task: Task, features: Features, guesses: Guesses, members: Rows, group_of: Rows, places: Places
) -> tuple[Rows, Examples]:
    """Return these `members` and a sample of the other items, each with its target on the map."""
    belief, pool = guesses.of(guesses.unmoved), np.concatenate([members, guesses.unmoved])
    group = np.concatenate([group_of, belief.best])
    sureness = np.concatenate([np.ones(len(members)), belief.sureness])
    sample_weight = np.where(np.arange(len(pool)) < len(members), MEMBER_WEIGHT, 1)
    targets = target_positions(task, pool, group, sureness, places)
    return pool, Examples(features[pool], targets, group, sureness, sample_weight)


def _remark(task: Task, groups: dict[int, str]) -> str:
    sentences = [new_groups_remark(task, groups)]
    if task.model.head is None and task.model.tail is not None:
        sentences.append("The fine-tuned network was kept, and the groups were learned on top of it.")
    elif task.model.head is None and task.drawn_by == "distances" and np.ptp(task.model.weights) > 0:
        sentences.append("The map now follows your groups, in place of the feature weights.")
    return " ".join(sentences).strip()
