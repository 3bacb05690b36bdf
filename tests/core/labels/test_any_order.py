"""Two people and two workers use two questions in any order, beside a model that is a plain list of acts."""

import inspect
import os
from dataclasses import dataclass, field
from itertools import count

import numpy as np
import pandas as pd
import pytest

from steermap import InputError, Workspace
from steermap.core.timeline import Hand

PEOPLE = ["bench 1", "bench 2"]
TABLE = pd.DataFrame(np.random.default_rng(0).normal(size=(10, 4)).round(3), columns=list("pqrs"))


@dataclass
class Act:
    """Items are rows of `TABLE`, and a group is the first name that it had."""

    person: str
    kind: str
    labels: dict = field(default_factory=dict)
    group: str = ""
    other: str = ""  # its new name, or the group that it joins
    is_undone: bool = False


@dataclass
class Model:
    acts: list = field(default_factory=list)
    first_names: dict = field(default_factory=dict)  # by every name that was ever used
    spoken: list = field(default_factory=list)  # (row, person) of all that was ever said
    pages: dict = field(default_factory=lambda: dict.fromkeys(PEOPLE, 0))  # the step that each person sees
    log: list = field(default_factory=list)  # as it was last read

    def replayed(self):
        """The given labels and the checks, each as (name, person) by row."""
        given, checks, names, joined = {}, {}, {}, {}

        def today(group):
            return today(joined[group]) if group in joined else group

        for act in (act for act in self.acts if not act.is_undone):
            if act.kind == "rename":
                names[today(act.group)] = act.other
            elif act.kind == "join" and today(act.group) != today(act.other):
                joined[today(act.group)] = today(act.other)
            for row, group in act.labels.items():
                if act.kind == "label" or (act.kind == "second" and row not in given | checks):
                    given[row] = group, "bench 3" if act.kind == "second" else act.person
                elif act.kind == "check" or (act.kind == "second check" and row not in checks):
                    checks[row] = group, act.person
        return [
            {row: (names.get(today(group), today(group)), by) for row, (group, by) in each.items()}
            for each in (given, checks)
        ]


class Lab:
    def __init__(self, folder):
        self.folder, self.serials, self.order = folder, count(), np.arange(len(TABLE))
        self.source = self.folder / "rows.csv"
        TABLE.to_csv(self.source, index=False)  # the ids are row numbers, so sorting changes them all
        self.workers = [Workspace(self.folder / "workspace") for _ in range(2)]
        self.key = self.workers[0].entry_for(self.source).key
        self.workers[0].exploration(self.key).question("second")
        self.models = {key: Model() for key in self.workers[0].questions(self.key).values()}

    @property
    def model(self):
        return self.models[self.key]

    def id_of(self, row):
        return str(int(np.flatnonzero(self.order == row)[0]) + 1)

    def page(self, person, worker):
        """As the server opens it for a page that may be far behind."""
        exploration = self.workers[worker].exploration(self.key, step=self.model.pages[person])
        exploration.author, exploration.hand = person, Hand(person)
        return exploration

    def name(self, page, pick):
        """One of the groups that the page shows, or a new one."""
        names = [*page.snapshot().keys, f"name {next(self.serials)}"]
        name = names[pick % len(names)]
        return name, self.model.first_names.setdefault(name, name)

    def took(self, page, act, by=None):
        self.model.acts.append(act)
        self.model.spoken += [(row, by or act.person) for row in act.labels]
        self.model.pages[act.person] = page.step.number

    def label(self, person, worker, rows, pick):
        page = self.page(person, worker)
        name, group = self.name(page, pick)
        page.set_groups({self.id_of(row): name for row in rows})
        self.took(page, Act(person, "label", dict.fromkeys(rows, group)))

    def check(self, person, worker, row, pick):
        row %= 3  # so that both people check the same
        page, (_, checks) = self.page(person, worker), self.model.replayed()
        name, group = self.name(page, pick)
        page.check({self.id_of(row): name})
        is_first = checks.get(row, (None, person))[1] == person
        self.took(page, Act(person, "check" if is_first else "second check", {row: group}))

    def teach(self, person, worker, row, pick):
        page = self.page(person, worker)
        name, group = self.name(page, pick)
        moves = {self.id_of(row): (1, 0), self.id_of(row + 1): (1, 0.1)}
        page.teach(moves, "auto" if pick % 3 == 0 else "weights", groups=dict.fromkeys(moves, name))
        self.took(page, Act(person, "label", {row: group, row + 1: group}))

    def rename_or_join(self, person, worker, pick, other):
        page = self.page(person, worker)
        (name, group), new = self.name(page, pick), [*page.snapshot().keys, f"name {next(self.serials)}"]
        new_name = new[other % len(new)]
        try:
            is_joined = page.rename_group(name, new_name).summary.startswith("Merged")
        except InputError:
            assert name not in self.workers[worker].exploration(self.key).snapshot().keys
            return
        if is_joined:
            self.took(page, Act(person, "join", group=group, other=self.model.first_names[new_name]))
        else:
            self.model.first_names[new_name] = group
            self.took(page, Act(person, "rename", group=group, other=new_name))

    def merge_a_copy(self, person, worker, rows, pick):
        workspace, page = self.workers[worker], self.page(person, worker)
        copy = workspace.exploration(workspace.duplicate(self.key).key).question(page.name)
        copy.author, (name, group) = "bench 3", self.name(copy, pick)
        copy.set_groups({self.id_of(row): name for row in rows})
        page.merge(copy, "the copy")
        self.took(page, Act(person, "second", dict.fromkeys(rows, group)), "bench 3")

    def undo(self, person, worker, pick):
        is_redone = pick % 3 == 0
        page = self.page(person, worker)
        own = [act for act in self.model.acts if act.person == person and not act.is_undone]
        assert page.can_undo == bool(own)
        page.undo()
        if own and is_redone:
            page.redo()
        elif own:
            own[-1].is_undone = True
        self.model.pages[person] = page.step.number

    def look_back(self, person, worker, pick):
        page = self.page(person, worker)
        page.look_at(pick % len(page.steps))
        self.model.pages[person] = page.step.number

    def switch_question(self):
        self.key = next(key for key in self.models if key != self.key)

    def sort_the_source(self, pick):
        self.order = np.random.default_rng(pick).permutation(len(TABLE))
        TABLE.iloc[self.order].to_csv(self.source, index=False)
        self.workers[0].refresh(self.key)

    def restart(self, worker):
        self.workers[worker] = Workspace(self.folder / "workspace")

    def compare(self, key, model):
        exploration = self.workers[len(model.log) % 2].exploration(key)
        state, log = exploration.snapshot().state, exploration.label_log

        def row(item):
            return self.order[int(item) - 1]

        def person(by):
            return by.removesuffix(", in the copy")

        records = state.records
        given = {row(item): (name, person(records.given[item].by)) for item, name in state.groups.items()}
        checks = {row(item): (name, records.checkers[item]) for item, name in records.checks.items()}
        assert [given, checks] == model.replayed()
        rows = [(row(item), person(by), how) for item, by, how in log[["id", "by", "how"]].to_numpy()]
        assert rows[: len(model.log)] == model.log
        said = [(row, by) for row, by, how in rows if how not in ("undone", "redone")]
        assert sorted(said) == sorted(model.spoken)
        model.log = rows


ACTS = [
    *[Lab.label, Lab.undo] * 3,
    *[Lab.check, Lab.rename_or_join, Lab.look_back] * 2,
    *[Lab.teach, Lab.merge_a_copy, Lab.switch_question, Lab.sort_the_source, Lab.restart],
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("STEERMAP_EXAMPLES", 4))))
def test_nothing_that_anyone_said_is_missing_or_credited_to_another(seed, tmp_path):
    lab, random = Lab(tmp_path), np.random.default_rng(seed)
    for _ in range(70):
        act = ACTS[random.integers(len(ACTS))]
        drawn = {
            "person": PEOPLE[random.integers(2)],
            "worker": random.integers(2),
            "rows": random.permutation(len(TABLE))[: random.integers(1, 4)].tolist(),
            "row": int(random.integers(len(TABLE) - 1)),
            "pick": int(random.integers(100)),
            "other": int(random.integers(100)),
        }
        arguments = {name: drawn[name] for name in inspect.signature(act).parameters if name in drawn}
        print(act.__name__, arguments)  # shown if the test fails
        act(lab, **arguments)
        for key, model in lab.models.items():
            lab.compare(key, model)
