"""The Evaluate page. A simulation is a job; the page follows it and then draws its runs."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from dash import Dash, Input, Output, State
from dash.development.base_component import Component

from ...components.evaluate import ids
from ...components.evaluate.page import evaluate_page, invitation, unfinished
from ...components.evaluate.results import results
from ...components.links import export_link
from ...components.widgets import clock_of
from ...core import Collection, Exploration, InputError
from ...core.encoders.backbones import DINOV2, LITE0, packaged_lite0
from ...core.evaluation.simulation import simulate
from ...core.progress import Progress
from ...core.workspace import Entry
from ..browser import polled
from ..services import Services

HUB_BACKBONES = ("timm/resnet18.a1_in1k", "microsoft/resnet-50", "google/vit-base-patch16-224")
MAX_REPEATS = 50

Jobs = dict[str, str]  # by exploration


def layout(services: Services, entry: Entry, exploration: Exploration) -> Component:
    collection = exploration.collection
    return evaluate_page(collection, entry.key, list(_other_backbones(services, entry, collection)))


def register(app: Dash, services: Services) -> None:
    key_and_jobs = State(ids.KEY, "data"), State(ids.JOBS, "data")

    @app.callback(
        Output(ids.JOBS, "data"),
        Input(ids.RUN, "n_clicks"),
        *key_and_jobs,
        *(
            State(each, "value")
            for each in (
                ids.LABEL,
                ids.FIRST_LABEL,
                ids.LEARNERS,
                ids.MOVES,
                ids.REPEATS,
                ids.BACKBONES,
                ids.AS_PUBLISHED,
            )
        ),
        prevent_initial_call=True,
    )
    def start(
        _: int,
        key: str,
        jobs: Jobs | None,
        label: str,
        first: str,
        learners: list[str],
        moves: list[int],
        repeats: str,
        backbones: list[str],
        as_published: bool,
    ) -> Jobs:
        def work(progress: Progress) -> Any:
            runs = pd.concat(
                simulate(
                    collection,
                    label,
                    learners=learners,
                    moves_per_class=moves,
                    repeats=min(int(repeats), MAX_REPEATS),
                    first_label=first or None,
                    progress=progress,
                    as_published=bool(as_published),
                    first_map=services.workspace.first_map,
                )
                for collection in _collections(services, key, backbones, progress)
            )
            return {"key": key, "runs": json.loads(runs.to_json(orient="records"))}

        return (jobs or {}) | {key: services.jobs.start("Simulating", work)}

    @app.callback(
        Output(ids.RESULTS, "children"),
        Output(clock_of(ids.POLL), "disabled"),
        Output(ids.RUN, "disabled"),
        Output(ids.CANCEL, "hidden"),
        polled(app, ids.POLL),
        Input(ids.JOBS, "modified_timestamp"),
        *key_and_jobs,
    )
    def follow(_polls: int, _changed: int, key: str, jobs: Jobs | None) -> tuple[object, bool, bool, bool]:
        if key not in (jobs := jobs or {}):
            return invitation(), True, False, True
        job = services.jobs.board.job(jobs[key])
        is_running = job.status == "running"
        if job.status != "done":
            return unfinished(job), not is_running, is_running, not is_running
        download = f"{export_link(services.root, key, 'runs')}?job={job.key}"
        return results(pd.DataFrame(job.result["runs"]), download), True, False, True

    @app.callback(Input(ids.CANCEL, "n_clicks"), *key_and_jobs, prevent_initial_call=True)
    def cancel(_: int, key: str, jobs: Jobs) -> None:
        services.jobs.board.cancel(jobs[key])


def _other_backbones(services: Services, entry: Entry, collection: Collection) -> dict[str, str]:
    """By the name to show. A weights file is offered only if the host has opened this source with it."""
    if collection.kind != "images":
        return {}
    used = [other.backbone for other in services.workspace.entries() if other.source == entry.source]
    offered = {Path(each).name: each for each in [DINOV2, packaged_lite0() and LITE0, *used] if each}
    offered |= {f"{name} (downloads once)": name for name in HUB_BACKBONES if name not in str(used)}
    return {name: each for name, each in offered.items() if each != collection.model}


def _collections(services: Services, key: str, backbones: list[str], progress: Progress) -> list[Collection]:
    """All are read before any is simulated, so that a network that cannot be had is reported at once."""
    workspace = services.workspace
    entry = workspace.entry(key)
    own = workspace.collection(entry, progress)
    offered = _other_backbones(services, entry, own)
    if unknown := set(backbones) - set(offered):
        raise InputError(f"{unknown.pop()!r} is not on offer. Reload the page and choose again.")
    others = (replace(entry, model=offered[name]) for name in backbones)
    return [own, *(workspace.collection(other, progress) for other in others)]
