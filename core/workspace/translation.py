"""Saved steps name items by permanent keys. This turns those into their present ids, and back."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from ..history import Change, History, State, Step
from ..labels import Log
from ._wrapping import Wrapper

ADDED = "\nadded "  # marks the key of an added item whose id is another item's key


class Translation:
    """An item that the register does not list, as one added since, has its id for a key."""

    def __init__(self, id_of: Mapping[str, str], in_source: frozenset[str]) -> None:
        self._id_of, self._key_of = id_of, {item: key for key, item in id_of.items()}
        self.in_source = in_source  # the ids of the source's own items
        self.steps: dict[int, Step] = {}  # translated once
        self.log = Log()  # likewise
        self._of_questions: dict[str, Translation] = {}

    def of_question(self, key: str) -> "Translation":
        """Return the same translation for a later question, whose steps and log are remembered apart."""
        return self._of_questions.get(key) or self._of_questions.setdefault(
            key, Translation(self._id_of, self.in_source)
        )

    def id_of(self, key: str) -> str:
        return self._id_of.get(key) or key.removeprefix(ADDED)

    def key_of(self, item: str) -> str:
        return self._key_of.get(item) or (ADDED + item if item in self._id_of else item)


class TranslatedHistory(Wrapper):
    """A stored history in which items go by their present ids."""

    def __init__(self, history: History, translation: Translation) -> None:
        super().__init__(history)
        self._translation = translation

    def steps(self) -> list[Step]:
        return list(map(self._shown, self._history.steps()))

    def log(self) -> Log:
        log, id_of = self._translation.log, self._translation.id_of
        start = len(log)
        log.extend([entry.with_ids(id_of) for entry in self._history.log().entries[start:]], start)
        return log

    def drawing(self, number: int) -> State:
        """An item that was added, and has since come into the source itself, is there once."""
        state, in_source = (
            _state_with(self._history.drawing(number), self._translation.id_of),
            self._translation.in_source,
        )
        additions, settled, end = [], state.settled, len(state.ids) - sum(map(len, state.additions))
        for position, addition in enumerate(state.additions):
            ids = state.ids[end : (end := end + len(addition))]
            if own := [item for item in ids if item not in in_source]:
                additions.append(addition.renamed(ids).subset(own))
            elif settled and position < (state.settled or 0):
                settled -= 1
        return replace(state, additions=tuple(additions), settled=settled)

    def commit(self, compose: Callable[[], Change]) -> Change:
        key_of = self._translation.key_of

        def with_keys() -> Change:
            change = compose()
            return Change(
                change.cursor,
                [entry.with_ids(key_of) for entry in change.entries],
                change.step and _step_with(change.step, key_of),
                change.drawing and _state_with(change.drawing, key_of),
            )

        kept = self._history.commit(with_keys)
        return Change(kept.cursor, step=kept.step and self._shown(kept.step))

    def _shown(self, step: Step) -> Step:
        known = self._translation.steps
        return known.get(step.number) or known.setdefault(
            step.number, _step_with(step, self._translation.id_of)
        )


def _step_with(step: Step, new: Callable[[str], str]) -> Step:
    return replace(
        step, moves={new(item): xy for item, xy in step.moves.items()}, sampled=tuple(map(new, step.sampled))
    )


def _state_with(state: State, new: Callable[[str], str]) -> State:
    return replace(state, ids=list(map(new, state.ids)), placed=tuple(map(new, state.placed)))
