"""Looking at pictures on a Dask cluster. Files and weights travel in messages, so no disk is shared."""

import logging
import tempfile
import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from threading import Lock
from typing import Any

import distributed

from ..errors import InputError
from ..home import write_atomically
from ..pictures import SUFFIXES, Picture
from ..progress import Progress, silent
from .backbones import Backbone, model_files
from .cache import FeatureCache
from .encoding import PATIENCE, Encoded, Output, Runner, completed, encode, namespace
from .runners import WORTH_EXPORTING, exported_model, runner_for

CONNECT_SECONDS = 10
TASK_FILES = 32
TASK_BYTES = 4 * 2**20
RESUME = "What was finished is kept, so run the same command again"

Task = list[tuple[Picture, list[bytes]]]  # each with the content of its files

logger = logging.getLogger(__name__)


class Equipment(distributed.WorkerPlugin):
    """The network. The scheduler hands it to every worker, also to one that joins or restarts later."""

    idempotent = True

    def __init__(self, backbone: Backbone, model: bytes | None) -> None:
        self.name = namespace("steermap", backbone.key)
        self.backbone, self.model = replace(backbone, weights=None), model
        self.weights = backbone.weights and backbone.weights.name
        self.files = _files_of(backbone.weights) if backbone.weights else {}

    def setup(self, worker: distributed.Worker) -> None:
        self._folder = Path(tempfile.mkdtemp(dir=worker.local_directory))
        self._runner: Runner | None = None
        self._turn = Lock()

    def runner(self) -> Runner:
        """Made by the first task, because `setup` would hold up the worker's heartbeat."""
        with self._turn:
            if self._runner is None:
                backbone, cache = self.backbone, FeatureCache(self._folder)
                for name, content in self.files.items():
                    write_atomically(self._folder / name, content)
                if self.weights:
                    backbone = replace(backbone, weights=self._folder / self.weights)
                if self.model:
                    cache.put({namespace("onnx", backbone.key): {"model": self.model}})
                self._runner = runner_for(backbone, cache, pictures=0)
            return self._runner


def encode_on_cluster(
    address: str,
    pictures: Sequence[Picture],
    backbone: Backbone,
    cache: FeatureCache,
    wanted: Sequence[Output],
    progress: Progress = silent,
) -> Generator[list[Encoded], None, None]:
    """As `encode_here`, through the scheduler at `address`. Any failure of the cluster is an `InputError`.

    The scheduler gives the tasks of a worker that dies to the others.
    """
    with _connected(address) as client:
        equipment = Equipment(backbone, exported_model(backbone, cache, WORTH_EXPORTING, progress))
        executor, unopened = client.get_executor(pure=False), list[Encoded]()
        tasks = _tasks(pictures, unopened)
        futures = (executor.submit(_encode_there, equipment.name, task, wanted) for task in tasks)
        try:
            if not _threads(client):
                logger.warning("Waiting for a worker to join the cluster at %s.", address)
            while not _threads(client):
                yield []
                time.sleep(PATIENCE)
            client.register_plugin(equipment)
            yield from completed(futures, lambda: max(_threads(client), 1))
        except distributed.KilledWorker as error:
            raise InputError(
                f"Workers of the cluster at {address} keep dying on the same pictures. {RESUME} with more "
                "memory for each worker, or without --scheduler."
            ) from error
        except InputError:
            raise
        except Exception as error:  # anything that a worker raises is raised here
            if client.status != "running" or isinstance(
                error, CancelledError | distributed.comm.CommClosedError
            ):
                raise InputError(f"The connection to the cluster at {address} was lost. {RESUME}.") from error
            raise InputError(
                f"The cluster at {address} failed ({error!r}). {RESUME} once its scheduler and workers "
                "have this version of Steermap."
            ) from error
        yield unopened


def _files_of(weights: Path) -> dict[str, bytes]:
    """A weights file or a model's folder, by path from its parent."""
    files = model_files(weights) if weights.is_dir() else [weights]
    return {file.relative_to(weights.parent).as_posix(): file.read_bytes() for file in files}


def _connected(address: str) -> distributed.Client:
    try:
        # Parsed first, because a client that failed on a malformed address hangs when the process ends.
        distributed.comm.get_address_host_port(address)
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Give the address that `dask scheduler` "
            "prints, such as tcp://HOST:8786, or leave --scheduler out."
        ) from error


def _threads(client: distributed.Client) -> int:
    return sum(client.nthreads().values())


def _tasks(pictures: Sequence[Picture], unopened: list[Encoded]) -> Iterator[Task]:
    """A few pictures at a time. Those whose files can no longer be opened are added to `unopened`."""
    task: Task = []
    for picture in pictures:
        names = {path: Path(f"{number}{_suffix(path)}") for number, path in enumerate(picture.files)}
        try:
            task.append((picture.moved(names.__getitem__), [path.read_bytes() for path in names]))
        except OSError as error:
            unopened.append(Encoded(picture.digest, {}, f"it cannot be read ({error.strerror})"))
        if (
            len(task) == TASK_FILES
            or sum(len(each) for _, contents in task for each in contents) >= TASK_BYTES
        ):
            yield task
            task = []
    if task:
        yield task


def _suffix(path: Path) -> str:
    return path.suffix if path.suffix.lower() in SUFFIXES else ""


def _encode_there(equipment: str, task: Task, wanted: Sequence[Output]) -> list[Encoded]:
    worker: Any = distributed.get_worker()
    with tempfile.TemporaryDirectory(dir=worker.local_directory) as folder:
        pictures = [picture.moved(Path(folder, picture.digest).joinpath) for picture, _ in task]
        for picture, (_, contents) in zip(pictures, task, strict=True):
            picture.path.parent.mkdir()
            for path, content in zip(picture.files, contents, strict=True):
                path.write_bytes(content)
        return encode(pictures, worker.plugins[equipment].runner(), wanted)
