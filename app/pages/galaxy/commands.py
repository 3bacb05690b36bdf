"""What the Galaxy page can ask for. A command returns whatever JSON the page needs in answer."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ....components.links import page_link
from ....core.galaxy import Choices, Galaxy, Thresholds
from ....core.galaxy.queries.selections import members, select
from ....core.progress import Progress
from ....core.sources import as_csv
from ...services import Services

MAX_NAME = 60


@dataclass(frozen=True)
class Asked:
    services: Services
    key: str
    progress: Progress

    @property
    def galaxy(self) -> Galaxy:
        return self.services.galaxies.galaxy(self.key, self.progress)

    def refine(self, summary: str, change: Callable[[], Galaxy]) -> None:
        self.services.galaxies.refine(self.key, summary, change)

    def choose(self, summary: str, change: Callable[[Choices], Choices]) -> None:
        galaxies = self.services.galaxies
        self.refine(
            summary,
            lambda: galaxies.following(self.key, change(galaxies.revision(self.key).choices), self.progress),
        )


def show(_: Asked) -> None:
    """Nothing: every command ends by making the galaxy that is then shown."""


def undo(asked: Asked) -> None:
    asked.services.galaxies.undo(asked.key)


def redo(asked: Asked) -> None:
    asked.services.galaxies.redo(asked.key)


def reset(asked: Asked) -> None:
    asked.choose("Back to the first galaxy", lambda _: Choices())


def move_picture(asked: Asked, item: str, constructor: str | None) -> None:
    summary = f"Moved the picture to “{constructor}”" if constructor else "Took the picture from its word"
    asked.refine(summary, lambda: asked.galaxy.with_picture_under(item, constructor))


def move_word(asked: Asked, word: str, constructor: str | None) -> None:
    summary = f"Moved “{word}” to “{constructor}”" if constructor else f"“{word}” now stands on its own"
    asked.refine(summary, lambda: asked.galaxy.with_word_under(word, constructor))


def hide_word(asked: Asked, word: str) -> None:
    asked.refine(f"Hid “{word}”", lambda: asked.galaxy.without_word(word))


def add_word(asked: Asked, word: str) -> str:
    """Answers with the name of the word's star, which may have been there all along under another."""
    if asked.galaxy.name_for(word) not in asked.galaxy.words:
        asked.refine(f"Added “{word}”", lambda: asked.galaxy.with_word(word))
    return asked.galaxy.name_for(word)


def set_thresholds(asked: Asked, **values: float) -> None:
    asked.choose("Laid out with the new options", lambda now: replace(now, thresholds=Thresholds(**values)))


def set_columns(asked: Asked, columns: list[str] | None) -> None:
    chosen = None if columns is None else tuple(columns)
    asked.choose("Laid out with other words", lambda now: replace(now, columns=chosen))


def open_in_map(asked: Asked, kind: str, value: object) -> str:
    galaxy, workspace = asked.galaxy, asked.services.workspace
    selection, entry = select(galaxy, kind, value), workspace.entry(asked.key)
    only = [galaxy.collection.ids[row] for row in sorted(selection.rows)]
    made = workspace.part_of(entry, f"{entry.name}: {selection.title[:MAX_NAME]}", only)
    return page_link(asked.services.root, made.key)


def export(asked: Asked, kind: str, value: object) -> dict[str, str]:
    selection = select(asked.galaxy, kind, value)
    return {"name": f"{selection.title[:MAX_NAME]}.csv", "text": as_csv(members(asked.galaxy, selection))}


COMMANDS: dict[str, Callable[..., object]] = {
    each.__name__: each
    for each in (
        show,
        undo,
        redo,
        reset,
        move_picture,
        move_word,
        hide_word,
        add_word,
        set_thresholds,
        set_columns,
        open_in_map,
        export,
    )
}
