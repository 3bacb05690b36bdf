import errno
import gc
import json
import os
import signal
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from pandas.testing import assert_frame_equal

from steermap.app import cache
from steermap.app.jobs import JobRunner
from steermap.core import InputError, Workspace
from steermap.core.history import Step
from steermap.core.workspace import JobBoard, jobs
from steermap.core.workspace.database import Database
from steermap.core.workspace.guests import Guest, acting_for

from .visitor import PILES, Visitor

WATCHED = ("steermap", "flask", "concurrent", "filelock", "sqlite3")

# Runs one job as the server does, and is killed the moment that the job calls the named function.
KILLED = """
import json, os, pkgutil, signal, sys
from steermap.app.jobs import JobRunner
from steermap.core import Workspace
from steermap.core.workspace import JobBoard

folder, key, owner, name, moves = sys.argv[1:]
workspace, owner = Workspace(folder), pkgutil.resolve_name(owner)
real = getattr(owner, name)
setattr(owner, name, lambda *given, **named: (real(*given, **named), os.kill(os.getpid(), signal.SIGKILL)))
runner = JobRunner(JobBoard(workspace.database))
work = lambda progress: workspace.exploration(key, progress).teach(json.loads(moves), "contrastive")
runner.wait(runner.start("Working", work, subject=f"open {key}"), None)
"""


def kill_after(owner, name, workspace, key):
    arguments = workspace.folder, key, owner, name, json.dumps(PILES)
    assert (
        subprocess.run([sys.executable, "-c", KILLED, *arguments], check=False).returncode == -signal.SIGKILL
    )
    assert JobBoard(workspace.database).latest(f"open {key}").status == "interrupted"


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        pytest.param("steermap.core.learners.protocol:Task", "__init__", id="training"),
        pytest.param("os", "fsync", id="saving a file"),
        pytest.param("steermap.core.workspace.stored_history", "asdict", id="saving the record"),
    ],
)
def test_a_kill_leaves_every_finished_step(workspace, key, owner, name):
    exploration = workspace.exploration(key)
    exploration.teach(PILES)
    kill_after(owner, name, workspace, key)

    again = Workspace(workspace.folder).exploration(key)
    assert again.steps == exploration.steps and len(again.steps) == 2
    assert_frame_equal(again.layout, exploration.layout)
    assert again.teach(PILES).number == 2


def test_a_kill_during_ingest_is_shown_and_the_reading_can_be_taken_up(serve, workspace, beasts, zipped):
    visitor = serve()
    upload = visitor.send_files({"beasts.zip": zipped({"beasts.csv": beasts.read_bytes(), "README": ""})})
    key = workspace.entry_for_upload(upload).key
    kill_after("zipfile:ZipExtFile", "read", workspace, key)
    assert "The server stopped before this was done" in visitor.page("/home")
    assert "map-page" in visitor.opened(key)


def test_people_who_teach_at_once_all_keep_their_work(serve, workspace, key):
    address, features = serve().address, workspace.exploration(key).collection.feature_names[:6]

    def work(feature):
        visitor, steps = Visitor(address), [0]
        for share in (0.5, 0.6, 0.7):
            steps.append(visitor.command(key, steps[-1], "set_weights", shares={feature: share})["step"])
        return steps

    with ThreadPoolExecutor(len(features)) as pool:
        branches = list(pool.map(work, features))
    assert len(workspace.exploration(key).steps) == 19
    for feature, steps in zip(features, branches, strict=True):
        theirs = workspace.exploration(key, step=steps[-1])
        assert theirs.weights[feature] == pytest.approx(0.7)
        assert [theirs.steps[number].parent for number in steps[1:]] == steps[:-1]


def test_a_disk_with_no_room_for_a_file_says_so_and_recovers(member, key, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    upload = member.post("uploads", json={"bytes": 1, "files": 1}).json()["upload"]
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        reply = member.command(key, 0, "set_weights", shares={"fur": 0.5})
        assert reply["status"] == "failed" and "is full, so this was not saved" in reply["notice"]
        assert "is full" in member.put(f"uploads/{upload}?name=a.csv", data=b"x").text
    assert member.teach(key, 0) == 1


def test_a_database_that_cannot_grow_says_so_even_of_a_job(workspace, monkeypatch):
    real, runner = Database._connect, JobRunner(JobBoard(workspace.database))

    def cramped(database):
        connection = real(database)
        connection.execute("PRAGMA max_page_count = 1")  # SQLite takes it to mean the present size
        return connection

    monkeypatch.setattr(Database, "_connect", cramped)
    large = "x" * 50_000
    assert "is full" in runner.wait(runner.start(large, lambda _: None), None).message
    assert runner.wait(runner.start("Working", lambda _: large), None).result == large


def test_an_upload_that_the_disk_cannot_hold_is_refused_before_it_starts(workspace):
    with pytest.raises(InputError, match="the server's disk has"):
        workspace.uploads.begin(2**60, 1, limit=2**61)


def test_the_queue_has_a_limit_and_a_guest_a_smaller_one(stack, workspace):
    runner, release = JobRunner(JobBoard(workspace.database)), Event()
    stack.callback(release.set)

    def start():
        return runner.board.job(runner.start("Waiting", lambda _: release.wait()))

    with acting_for(Guest("guest", frozenset())):
        started = [start() for _ in range(jobs.MAX_GUEST_JOBS)]
        assert "a guest's limit" in start().message
    started += [start() for _ in range(jobs.MAX_JOBS - len(started))]
    assert {job.status for job in started} == {"running"} and "its limit" in start().message
    runner.board.cancel(started[-1].key)
    release.set()
    assert [runner.wait(job.key, None).status for job in started] == ["done"] * 63 + ["cancelled"]
    assert runner.wait(start().key, None).status == "done"


def test_a_result_that_cannot_be_recorded_fails_its_job_with_the_reason(workspace):
    runner = JobRunner(JobBoard(workspace.database))
    job = runner.wait(runner.start("Working", lambda _: object()), None)
    assert job.status == "failed" and "JSON" in job.message


def test_too_many_moved_items_are_refused(member, key):
    moves = {str(number): (0, 0) for number in range(1001)}
    assert (
        "one round takes 1,000"
        in member.command(key, 0, "teach", moves=moves, groups={}, learner="weights")["notice"]
    )


def test_an_update_leaves_only_its_step_in_memory(serve, key):
    visitor, step, updates = serve(), 0, 20

    def alive_after(times):
        nonlocal step
        for _ in range(times):
            step = visitor.command(key, step, "set_weights", shares={"fur": (step + 1) / 50})["step"]
            visitor.call("place", {"place": {"key": key, "step": step}, "colour": "none"})
        gc.collect()
        kinds = map(type, gc.get_objects())
        return Counter(kind for kind in kinds if str(getattr(kind, "__module__", "")).startswith(WATCHED))

    settled = alive_after(2)
    # Whatever each update leaves behind grows by `updates`. A request that is still ending holds a few.
    grown = alive_after(updates) - settled
    assert {kind for kind, count in grown.items() if count >= updates * 3 / 4} <= {Step}
    assert grown[Step] < 2 * updates


def test_the_cache_is_bounded_by_bytes(monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 10_000)
    bounded = cache.BoundedCache()
    for number in range(20):
        bounded.set(str(number), bytes(3000))
    bounded.set("huge", bytes(20_000))
    assert [name for name in [*map(str, range(20)), "huge"] if bounded.get(name)] == ["17", "18", "19"]
