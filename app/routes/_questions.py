"""Making, changing and deleting the questions of a map. `assets/team/questions.js` asks here."""

from flask import Blueprint

from ...components.links import page_link
from ...core import InputError
from ...core._questions import question_name
from ..services import Services
from .fields import field, optional


def blueprint(services: Services) -> Blueprint:
    """Return the routes. Each answers with the address of the question to show next."""
    questions, workspace = Blueprint("questions", __name__, url_prefix="/questions/<key>"), services.workspace

    def address(key: str) -> dict[str, str]:
        return {"address": page_link(services.root, key)}

    @questions.post("")
    def ask(key: str) -> dict[str, str]:
        """The present question may get its `first` name at the same time."""
        exploration, name = workspace.exploration(key), question_name(field("name", str))
        present = question_name(optional("first", "") or exploration.name)
        if name in {*exploration.questions, present} - ({exploration.name} - {present}):
            raise InputError(f"There is a question called {name!r} already. Choose another name.")
        exploration.name = present
        exploration.question(name, ordered=optional("ordered", False))
        return address(workspace.questions(key)[name])

    @questions.patch("")
    def change(key: str) -> dict[str, str]:
        exploration = workspace.exploration(key)
        exploration.name = optional("name", exploration.name)
        exploration.ordered = optional("ordered", exploration.ordered)
        return address(key)

    @questions.delete("")
    def delete(key: str) -> dict[str, str]:
        exploration, map_key = workspace.exploration(key), workspace.entry(key).map_key
        exploration.delete_question(exploration.name)
        return address(map_key)

    return questions
