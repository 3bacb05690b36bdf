"""What the tuned network should make of a pool of items, gathered from every round since the last reset.

Each round was drawn on a different map, so its positions compare with no other round's. A sizeable round is a
goal by itself. A small one amends the goal before it, and is read against the present map. A sizeable round
and its amendments are a chapter.

rounds -> chapters -> an `Arrangement` of the placed rows for each -> a `Goal` for the whole pool
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist, pdist

from ...arrays import EPSILON, Floats, Mask, Points, Rows
from ...guessing import Guesses
from ..drags.intent import FEW, needs_background
from ..drags.piles import centres_of, piles
from ..protocol import Feedback, Lesson

SIZEABLE = 0.6  # a round with fewer items than this share of the round it follows is an amendment
REACH = 0.4  # map units within which a drop joins an earlier pile
NEAR, FAR = 0.25, 0.3  # map units: the thresholds for positives and negatives, beside lying in one pile
BACKGROUND = 3  # unmoved items that are sampled, and one more for each drop
HELD_SAY, MOVED_SAY = 0.2, 3.0  # where drags make no piles; a sampled item has 1
MAX_GOALS = 5
FADING = 0.7  # an earlier goal's say, against the next one's
AGREEMENT = (0.3, 0.7)  # from contradiction to agreement, as a correlation of who is with whom
MIN_OVERLAP = 0.4  # goals that are sure of fewer of the same items than this are about different things

Guesser = Callable[[Rows, Rows], Guesses]  # from some rows and their piles


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Where the user wants some rows, in one frame."""

    rows: Rows
    positions: Points
    pile: Rows  # the number of each row's pile, from 0

    @property
    def has_piles(self) -> bool:
        """Whether it sorts items into two or more piles, rather than placing them one by one."""
        sizes = np.bincount(self.pile)
        return bool((sizes > 1).sum() > 1 and np.median(sizes) > 1)

    def only(self, kept: Mask) -> "Arrangement":
        renumbered = np.unique(self.pile[kept], return_inverse=True)[1]
        return Arrangement(self.rows[kept], self.positions[kept], renumbered)


@dataclass(frozen=True, eq=False)
class Goal:
    """An arrangement extended to the whole pool. Each array has one entry for each item of the pool."""

    positions: Points
    pile: Rows
    say: Floats  # 0 for the items of which it says nothing
    placed: Mask  # whether the position is the user's own, not a guess
    weight: float = 1.0  # of the whole goal, against the latest

    @property
    def has_guesses(self) -> bool:
        return bool(self.say[~self.placed].any())


def arrangements(lesson: Lesson) -> tuple[list[Arrangement], Rows]:
    """One for each recent chapter, the latest first; and the unmoved rows that were sampled, if any.

    Rows are sampled where the drags mean nothing by themselves. A row that was placed more than once is only
    in its latest arrangement.
    """
    if lesson.as_published:  # this round alone, and only the distances say who is with whom
        rows = lesson.feedback.rows
        return [Arrangement(rows, lesson.feedback.positions, np.arange(len(rows)))], rows[:0]
    chapters: list[list[Feedback]] = []
    for feedback in (*lesson.earlier, lesson.feedback):
        if not chapters or _stands_alone(_as_drawn(feedback), _as_drawn(chapters[-1][0])):
            chapters.append([])
        chapters[-1].append(feedback)

    found: list[Arrangement] = []
    later = sampled = np.empty(0, np.intp)
    for chapter in reversed(chapters[-MAX_GOALS:]):
        whole = _as_drawn(chapter[0]) if len(chapter) == 1 else _amended(chapter, lesson)
        if not found and not whole.has_piles and needs_background(lesson):
            sampled = _background(lesson, whole.rows)
            whole = _joined(whole, sampled, lesson.layout[sampled], reach=0)
        found.append(whole.only(~np.isin(whole.rows, later)))
        later = np.union1d(later, whole.rows)
    telling = [each for each in found[1:] if len(each.rows) > 2 and each.pile.any()]
    return [found[0], *telling], sampled


def goals_for(wanted: Sequence[Arrangement], pool: Rows, guess: Guesser | None) -> list[Goal]:
    """One goal for each arrangement that no later one contradicts. The sorted `pool` holds all their rows."""
    goals: list[Goal] = []
    for arrangement in wanted:
        goal = _extended(arrangement, pool, guess)
        weight = FADING ** len(goals) * min((_compatibility(goal, later) for later in goals), default=1)
        overruled = np.any([later.placed for later in goals], axis=0)
        if weight > 0:
            goals.append(replace(goal, say=np.where(overruled, 0, goal.say), weight=weight))
    return goals


def steadied(goal: Goal, present: Points, moved: Mask) -> Goal:
    """The goal, with all other items faintly held at their `present` places.

    Without that, a few drags that make no piles would be met by scrambling the rest of the map.
    """
    held = ~goal.placed
    return replace(
        goal,
        positions=np.where(held[:, None], present, goal.positions),
        pile=np.where(held, len(held) + np.arange(len(held)), goal.pile),
        say=np.select([held, moved], [HELD_SAY, MOVED_SAY], goal.say),
    )


def _as_drawn(feedback: Feedback) -> Arrangement:
    return Arrangement(feedback.rows, feedback.positions, piles(feedback.positions))


def _stands_alone(drawn: Arrangement, opening: Arrangement) -> bool:
    """Whether the round `drawn` opens a chapter, rather than amending the one that began with `opening`."""
    if not opening.has_piles:
        return drawn.has_piles
    is_pattern = drawn.pile.max() >= FEW  # such as an order along a line
    return (drawn.has_piles or is_pattern) and len(drawn.rows) >= SIZEABLE * len(opening.rows)


def _amended(chapter: list[Feedback], lesson: Lesson) -> Arrangement:
    """The opening round's piles where they now lie, joined by what was dropped on them or beside them."""
    opening = _as_drawn(chapter[0])
    stayed = opening.only(~np.isin(opening.rows, np.concatenate([each.rows for each in chapter[1:]])))
    positions: Points = np.empty((0, 2))
    if len(stayed.rows):
        positions = centres_of(lesson.layout[stayed.rows], stayed.pile)[stayed.pile]
    whole = replace(stayed, positions=positions)
    for feedback in chapter[1:]:
        dropped = feedback.positions if feedback is lesson.feedback else lesson.layout[feedback.rows]
        whole = whole.only(~np.isin(whole.rows, feedback.rows))
        whole = _joined(whole, feedback.rows, dropped, reach=REACH if opening.has_piles else 0)
    return whole


def _joined(whole: Arrangement, rows: Rows, positions: Points, reach: float) -> Arrangement:
    """`whole` and more `rows`. Each joins the nearest pile within `reach`; the rest make new piles."""
    pile = piles(positions) + whole.pile.max(initial=-1) + 1
    if len(whole.rows):
        gaps = cdist(positions, whole.positions)
        pile = np.where(gaps.min(axis=1) < reach, whole.pile[gaps.argmin(axis=1)], pile)
    renumbered = np.unique(np.concatenate([whole.pile, pile]), return_inverse=True)[1]
    return Arrangement(
        np.concatenate([whole.rows, rows]), np.vstack([whole.positions, positions]), renumbered
    )


def _background(lesson: Lesson, taught: Rows) -> Rows:
    """Unmoved items that hold their places: those next to a drop, then some at random."""
    unmoved = lesson.random.permutation(np.delete(np.arange(len(lesson.layout)), taught))
    drops = centres_of(lesson.feedback.positions, piles(lesson.feedback.positions))
    if len(drops) > 1 and len(unmoved):
        nearest = np.unique(unmoved[cdist(drops, lesson.layout[unmoved]).argmin(axis=1)])
        unmoved = np.concatenate([nearest, unmoved[~np.isin(unmoved, nearest)]])
    return unmoved[: BACKGROUND + len(drops)]


def _extended(arrangement: Arrangement, pool: Rows, guess: Guesser | None) -> Goal:
    """The arrangement's own rows as placed, and every other item at the centre of its guessed pile."""
    examples, placed = np.searchsorted(pool, arrangement.rows), np.isin(pool, arrangement.rows)
    pile = np.zeros(len(pool), np.intp)
    say: Floats = placed.astype(float)
    if guess and arrangement.has_piles:
        belief = guess(arrangement.rows, arrangement.pile).of(pool)
        pile, say = belief.best.copy(), np.where(placed, 1, belief.sureness)
    pile[examples] = arrangement.pile
    positions = centres_of(arrangement.positions, arrangement.pile)[pile]
    positions[examples] = arrangement.positions
    return Goal(positions, pile, say, placed)


def _compatibility(earlier: Goal, later: Goal) -> float:
    """1 where two goals can both be met, falling to 0 where the later sorts the same items another way."""
    shared = earlier.say * later.say
    if shared.sum() <= MIN_OVERLAP * min(earlier.say.sum(), later.say.sum()):
        return 1.0
    first, second = np.triu_indices(len(shared), 1)
    relation = [goal.pile[first] == goal.pile[second] for goal in (earlier, later)]
    if not (earlier.has_guesses and later.has_guesses):
        relation = [pdist(goal.positions) for goal in (earlier, later)]
    spread = np.cov(relation, aweights=shared[first] * shared[second] + EPSILON)
    # Against the smaller spread, so that splitting a pile or merging two still counts as agreeing.
    return float(np.interp(spread[0, 1] / max(spread.diagonal().min(), EPSILON), AGREEMENT, (0, 1)))


def relations(positions: Points, pile: Rows) -> tuple[Mask, Mask]:
    """Which pairs are positives and which negatives, each (items, items) (Lin et al. 2024, section 3.3.2)."""
    distances = cdist(positions, positions)
    together = (pile[:, None] == pile) | (distances < NEAR)
    return together & ~np.eye(len(pile), dtype=bool), ~together & (distances > FAR)
