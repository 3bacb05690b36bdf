"""The deliberate acts that take back many steps at once, and what they leave of other people's work."""

from dataclasses import replace

from ._viewing import Viewing
from .errors import InputError
from .history import State, Step, in_effect
from .labels import Draft, Said, Undone
from .review._teamwork import COLUMN_AUTHOR
from .snapshot import Snapshot


class TakingBack(Viewing):
    """Each of these acts is a step of its own, so it can be undone."""

    def labels_since(self, number: int) -> tuple[int, dict[str, int]]:
        """Return how many items were labelled or checked after step `number`: by oneself, and by others.

        The first number is what `go_back` takes back. The others', by person, stay unless asked for.
        """
        steps, log = self.steps, self._history.log()
        later = in_effect(steps, log) - in_effect(steps, log, self._checked(number))
        own, theirs = set(self._only_own(later)), dict[str, set[str]]()
        for step in sorted(later - own):
            for said in log.said_in([step]):
                theirs.setdefault(said.by or "someone", set()).update(said.labels)
        items = {item for said in log.said_in(own) for item in said.labels}
        return len(items), {person: len(items) for person, items in theirs.items() if items}

    def go_back(self, number: int, *, everyones: bool = False) -> Step:
        """Return to step `number` by a new step, which takes back one's own steps since.

        Other people's labels, and added items, stay unless `everyones` steps are to be taken back. Items that
        have labels in another question always stay.
        """
        chosen, latest = self._checked(number), self.latest.number
        has_more = self._is_first and self._items_step(chosen) != self._items_step(latest)
        keeps_items = has_more and (not everyones or self._are_used_elsewhere(self._items_step(chosen)))
        additions = self._state(latest).additions if keeps_items else ()

        def say(draft: Draft) -> Step:
            steps = self.steps
            now, then = in_effect(steps, draft.log), in_effect(steps, draft.log, chosen)
            undone = sorted(now - then) if everyones else self._only_own(now - then)
            # What those steps had taken back themselves comes back with them.
            ways = (
                way for step in undone for way in draft.log.of_step.get(step, ()) if isinstance(way, Undone)
            )
            returning = {*self._own(then - now), *(step for way in ways for step in way.undone)}
            redone = sorted(then - now if everyones else (then - now) & returning)
            stays = {step.number for step in steps if step.action == "add" and keeps_items}
            draft.add(Undone, undone=[step for step in undone if step not in stays], redone=redone)
            return Step("back", f"Went back to step {chosen}", parent=chosen)

        def draw() -> State:
            return Snapshot.of(self._base, replace(self._state(chosen), additions=additions)).state

        return self._append(say, draw if keeps_items else None)

    def guests_labels(self) -> dict[str, tuple[str, int]]:
        """Return, for each guest link that has labels in effect, its name and the number of items."""
        log, undone, found = self._history.log(), self.undone, dict[str, tuple[str, set[str]]]()
        for said in log.said_in(
            step.number for step in self.steps if step.link and step.number not in undone
        ):
            found.setdefault(said.link, (said.by, set()))[1].update(filter(said.labels.get, said.labels))
        return {link: (name, len(items)) for link, (name, items) in found.items()}

    def take_out(self, link: str) -> Step:
        """Take back all that came by one of the links in `guests_labels`."""

        def say(draft: Draft) -> Step:
            if link not in (labelled := self.guests_labels()):
                raise InputError("That link has no labels here. Someone may have taken them out already.")
            steps = self.steps
            draft.add(
                Undone, undone=[n for n in sorted(in_effect(steps, draft.log)) if steps[n].link == link]
            )
            return Step("back", f"Took out the labels of {labelled[link][0]}")

        return self._append(say)

    def _forget(self, draft: Draft) -> None:
        """Take back all one's own labels, for a reset."""
        labelled = in_effect(self.steps, draft.log) & draft.log.of_step.keys()
        draft.add(Undone, undone=self._only_own(labelled))

    def _only_own(self, numbers: set[int]) -> list[int]:
        """Return those of one's own steps that can go without changing what anyone else has said.

        A merge of another person's labels stays. So does a renaming, while others have labels that go by it.
        """
        own, log = self._own(numbers), self._history.log()
        if self.hand and not self.hand.is_alone:
            people = (said for said in log.said_in(own) if not said.by.startswith(COLUMN_AUTHOR))
            merges = {said.step for said in people if said.by not in ("", self.hand.person)}
            own = [step for step in own if step not in merges]
        if any(said.labels for said in log.said_in(numbers - set(own))):
            return [
                step
                for step in own
                if all(isinstance(each, Said | Undone) for each in log.of_step.get(step, ()))
            ]
        return own
