"""The trash and backups; and a kill or a full disk in the middle of labelling, merging or migrating."""

import signal
import sqlite3
import subprocess
import sys
import time
import zipfile
from contextlib import closing
from threading import Thread

import pytest

from steermap.app.cli import main
from steermap.core import InputError, Workspace
from steermap.core.workspace import backups, database, stored_history
from steermap.core.workspace.sharing import Sharing

LABELS = {"beast A": "land", "beast B": "sea"}
WORK = {
    "label": "ours.set_groups({'beast C': 'land'})",
    "check": "ours.check({'beast C': 'land'})",
    "merge": "ours.merge(theirs)",
}
KILLED = """
import os, signal, sys
from steermap.core import Workspace
from steermap.core.workspace import stored_history
workspace = Workspace(sys.argv[1])
ours, theirs = map(workspace.exploration, sys.argv[2:4])
for work in sys.argv[4:]:
    if not os.fork():
        stored_history.move_cursor = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
        exec(work)
        os._exit(0)
    print(os.wait()[1])
"""


@pytest.fixture
def key(workspace, beasts):
    workspace.explore(beasts).set_groups(LABELS)
    return workspace.entry_for(beasts).key


@pytest.fixture
def copy(workspace, key):
    copy = workspace.duplicate(key).key
    workspace.exploration(copy).set_groups({"beast A": None, "beast D": "sea"})
    return copy


def labels_of(folder, key):
    return Workspace(folder).exploration(key).labels.query("source != 'guessed'")["group"].to_dict()


def test_a_deleted_map_waits_thirty_days_with_its_guests_shut_out(workspace, key, monkeypatch):
    sharing = Sharing(workspace)
    sharing.admit(sharing.invite(key), "guest")
    workspace.delete(key)
    assert not workspace.entries() and not sharing.guest("guest")
    assert [(each.entry.key, each.days_left) for each in workspace.trash.contents()] == [(key, 30)]
    workspace.trash.restore(key)
    assert labels_of(workspace.folder, key) == LABELS and sharing.guest("guest")
    workspace.delete(key)
    later = time.time() + 31 * 24 * 3600
    monkeypatch.setattr(time, "time", lambda: later)
    assert not workspace.trash.contents() and not any(workspace.blobs.folder.iterdir())


def test_a_backup_is_private_and_whole_though_a_map_is_deleted_meanwhile(workspace, key, beasts, tmp_path):
    def purge():
        workspace.delete(key)
        workspace.trash.remove(key)

    def meanwhile(stage, done, total):
        if (stage, done) == ("Backing up", 0):
            (thread := Thread(target=purge)).start()
            thread.join()

    backup = backups.back_up(workspace, tmp_path / "backup.zip", meanwhile)
    assert not workspace.entries() and backup.outside == [str(beasts)]
    assert main(["restore", str(tmp_path / "backup.zip"), "--workspace", str(tmp_path / "new")]) == 0
    assert labels_of(tmp_path / "new", key) == LABELS
    for private in ("backup.zip", "new", "new/workspace.sqlite"):
        assert not (tmp_path / private).stat().st_mode & 0o077


def test_a_restore_overwrites_nothing_and_refuses_an_altered_backup(workspace, key, tmp_path, capsys):
    assert main(["backup", str(tmp_path / "good.zip"), "--workspace", str(workspace.folder)]) == 0
    assert "beasts.csv" in capsys.readouterr().err
    with pytest.raises(InputError, match="is not empty"):
        backups.restore(tmp_path / "good.zip", workspace.folder)
    with zipfile.ZipFile(tmp_path / "good.zip") as good, zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad:
        for name in good.namelist():
            bad.writestr(name, good.read(name).replace(b"beast A", b"beast Z"))
    with pytest.raises(InputError, match="has been altered"):
        backups.restore(tmp_path / "bad.zip", tmp_path / "new")
    assert not any((tmp_path / "new").iterdir())


def test_a_kill_while_labelling_checking_or_merging_loses_nothing(workspace, key, copy):
    endings = subprocess.check_output(
        [sys.executable, "-c", KILLED, workspace.folder, key, copy, *WORK.values()], text=True
    )
    assert endings.split() == [str(int(signal.SIGKILL))] * 3 and labels_of(workspace.folder, key) == LABELS


@pytest.mark.parametrize("work", WORK)
def test_a_full_disk_while_labelling_checking_or_merging_loses_nothing(
    workspace, key, copy, monkeypatch, work
):
    def full(*_):
        error = sqlite3.OperationalError("database or disk is full")
        error.sqlite_errorcode = sqlite3.SQLITE_FULL
        raise error

    maps = {"ours": workspace.exploration(key), "theirs": workspace.exploration(copy)}
    with monkeypatch.context() as patch, pytest.raises(InputError, match="is full"):
        patch.setattr(stored_history, "move_cursor", full)  # the last write of a step
        maps["ours"].author = "another"
        exec(WORK[work], maps)
    assert labels_of(workspace.folder, key) == LABELS
    exec(WORK[work], maps)
    assert len(labels_of(workspace.folder, key)) == 3


MIGRATING = """
import os, signal, sys
from steermap.core.workspace import database
real = database.Database._connect
def connect(self):
    connection = real(self)
    connection.set_trace_callback(lambda sql: "json_set" in sql and os.kill(os.getpid(), signal.SIGKILL))
    return connection
database.Database._connect = connect
database.Database(database.Path(sys.argv[1]))
"""


def test_a_migration_that_is_killed_or_runs_out_of_room_is_done_whole_the_next_time(tmp_path, monkeypatch):
    path, real = tmp_path / "workspace.sqlite", database.Database._connect
    with monkeypatch.context() as patch:
        patch.setattr(database, "MIGRATIONS", database.MIGRATIONS[:2])
        options = '{"decimal": ".", "id_column": "%s"}' % ("x" * 50_000)
        database.Database(path).write(
            "INSERT INTO explorations (key, name, source, options, sample, seed, kind, used) "
            "VALUES ('k', 'n', 's', ?, 0, 0, 'table', 0)",
            options,
        )

    def cramped(self):
        connection = real(self)
        connection.execute("PRAGMA max_page_count = 1")
        return connection

    assert subprocess.run([sys.executable, "-c", MIGRATING, path], check=False).returncode == -signal.SIGKILL
    with monkeypatch.context() as patch, pytest.raises(InputError, match="is full"):
        patch.setattr(database.Database, "_connect", cramped)
        Workspace(tmp_path)
    with closing(sqlite3.connect(path)) as untouched:
        assert untouched.execute("PRAGMA user_version").fetchone() == (2,)
    assert Workspace(tmp_path).entry("k").reading.legacy
