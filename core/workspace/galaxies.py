"""Each exploration's galaxy. Only the user's choices are saved: the layout follows from them."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from threading import Lock

from cachetools import LRUCache

from ..errors import InputError
from ..galaxy import Choices, Galaxy
from ..progress import Progress, silent
from .catalogue import Workspace

OPEN_GALAXIES = 4


@dataclass(frozen=True)
class Revision:
    number: int  # 0 is the galaxy before any refinement
    summary: str
    choices: Choices
    can_redo: bool

    @property
    def version(self) -> str:
        """Differs between any two revisions that differ, even if they have one number."""
        return hashlib.sha256(repr(self).encode()).hexdigest()[:16]


class Galaxies:
    """The galaxies of a workspace, by their exploration's key. The last few stay in memory."""

    def __init__(self, workspace: Workspace, captioner: str | None = None) -> None:
        self._workspace, self._database, self._captioner = workspace, workspace.database, captioner
        self._open: LRUCache[tuple[object, ...], Galaxy] = LRUCache(OPEN_GALAXIES)
        self._lock = Lock()

    def revision(self, key: str) -> Revision:
        """Where the galaxy stands, without laying it out."""
        steps = self._database.read("SELECT * FROM galaxy_steps WHERE exploration = ? ORDER BY number", key)
        done = [step for step in steps if not step["undone"]]
        if not done:
            return Revision(0, "", Choices(), bool(steps))
        choices = saved_choices(self._workspace, key, done[-1]["choices"])
        return Revision(done[-1]["number"], done[-1]["summary"], choices, len(done) < len(steps))

    def galaxy(self, key: str, progress: Progress = silent) -> Galaxy:
        """As it was last left. The first call for a collection takes a while."""
        self._workspace.exploration(key, progress)  # first, as it finds out what the pictures are called now
        return self.following(key, self.revision(key).choices, progress)

    def following(self, key: str, choices: Choices, progress: Progress = silent) -> Galaxy:
        """The galaxy that `choices` would give."""
        exploration = self._workspace.exploration(key, progress)
        name = (key, exploration.collection.fingerprint, choices.columns)
        with self._lock:
            galaxy = self._open.get(name)
        if galaxy and not galaxy.collection.metadata.equals(exploration.collection.metadata):
            galaxy = None  # its words are those of a table that has been replaced
        galaxy = galaxy or Galaxy(
            exploration.collection,
            columns=choices.columns,
            captioner=self._captioner,
            thresholds=choices.thresholds,
            seed=exploration.seed,
            progress=progress,
        )
        return self._kept(key, galaxy if galaxy.choices == choices else galaxy.with_choices(choices))

    def refine(self, key: str, summary: str, change: Callable[[], Galaxy]) -> None:
        """Saves what `change` makes of the present galaxy, unless someone else has refined it meanwhile."""
        before = self.revision(key)
        choices = self._kept(key, change()).choices
        if translation := self._workspace.registry.translation(key):
            choices = _with_ids(choices, translation.key_of)
        with self._database.transaction() as connection:
            self._workspace.entry(key)  # says so if the map has been deleted meanwhile
            if self.revision(key) != before:
                raise InputError("Someone else has just changed this galaxy. Look at it, and try again.")
            connection.execute("DELETE FROM galaxy_steps WHERE exploration = ? AND undone", [key])
            connection.execute(
                "INSERT INTO galaxy_steps (exploration, number, summary, choices) VALUES (?, ?, ?, ?)",
                [key, before.number + 1, summary, json.dumps(asdict(choices))],
            )

    def undo(self, key: str) -> None:
        """Takes back the latest refinement, if there is one."""
        self._database.write(
            "UPDATE galaxy_steps SET undone = 1 WHERE exploration = ? AND number ="
            " (SELECT max(number) FROM galaxy_steps WHERE exploration = ? AND NOT undone)",
            key,
            key,
        )

    def redo(self, key: str) -> None:
        """Makes the refinement that was last taken back again, if there is one."""
        self._database.write(
            "UPDATE galaxy_steps SET undone = 0 WHERE exploration = ? AND number ="
            " (SELECT min(number) FROM galaxy_steps WHERE exploration = ? AND undone)",
            key,
            key,
        )

    def _kept(self, key: str, galaxy: Galaxy) -> Galaxy:
        with self._lock:
            self._open[key, galaxy.collection.fingerprint, galaxy.choices.columns] = galaxy
        return galaxy


def saved_choices(workspace: Workspace, key: str, text: str) -> Choices:
    """From their JSON, with the pictures called as they are now."""
    choices, translation = Choices.from_json(json.loads(text)), workspace.registry.translation(key)
    return _with_ids(choices, translation.id_of) if translation else choices


def _with_ids(choices: Choices, new: Callable[[str], str]) -> Choices:
    return replace(choices, of_pictures={new(item): word for item, word in choices.of_pictures.items()})
