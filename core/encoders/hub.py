"""Models from the Hugging Face hub: settings and weights, never code. A cached one costs no network call."""

import json
import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from threading import Event, Lock, Thread
from typing import Any, TypeVar

from tqdm import tqdm

from ..errors import CancelledError, InputError
from ..progress import Progress, silent

ANSWER_SECONDS = 6  # within which the hub must say what a model holds
PATIENT_SECONDS = 120  # the same, for someone who has asked for nothing but the download
REPORT_SECONDS = 0.2
MEGABYTE = 10**6
NAME = re.compile(
    r"(?:hf[-_]hub:|(?:https?://)?(?:huggingface|hf)\.co/)?"
    r"(?P<repository>\w[\w.-]*/\w[\w.-]*)(?:(?:@|/tree/)(?P<revision>\w[\w.-]*))?/?",
    re.ASCII,
)
SETTINGS = (".json", ".txt", ".model")
WEIGHTS = ("model*.safetensors", "pytorch_model*.bin")  # the first kind that a repository has is taken
MODULES = "modules.json"  # says how a sentence model pools its tokens
PREPARATIONS = ("preprocessor_config.json", "tokenizer_config.json")

Result = TypeVar("Result")

_xet_lock, _xet_choices = Lock(), list[bool]()


class UnreachableHubError(InputError):
    """The model is not cached, and the hub does not answer."""


class UnknownModelError(InputError):
    """The hub answers that it has no such model, or none for this user."""


class RefusedError(UnreachableHubError):
    """The request was refused for another reason than the model, as by a proxy or for an expired token."""


@dataclass(frozen=True)
class HubModel:
    repository: str  # such as facebook/dinov2-small
    revision: str | None = None  # None: the one that is cached, else the latest

    def __str__(self) -> str:
        return f"{self.repository}@{self.revision}" if self.revision else self.repository

    @classmethod
    def named(cls, description: str) -> "HubModel | None":
        """From `owner/name`, `hf-hub:owner/name` or the address of its page; None if it is none of these."""
        match = NAME.fullmatch(description)
        return match and cls(match["repository"], match["revision"])

    def cached(self) -> Path | None:
        """Its folder, if all that is needed has been downloaded. The folder's name is the revision."""
        with suppress(ValueError, LookupError, TypeError):  # a list of modules that is cut short
            if (folder := self._with_weights()) and _has_its_modules(folder):
                return folder
        return None

    def _with_weights(self) -> Path | None:
        from huggingface_hub import try_to_load_from_cache

        with suppress(ValueError):  # a name that the hub would not accept
            config = try_to_load_from_cache(self.repository, "config.json", revision=self.revision)
            if isinstance(config, str) and _is_whole(Path(config).parent):
                return Path(config).parent
        return None

    def fetch(self, progress: Progress = silent, *, is_patient: bool = False) -> Path:
        """Return its folder, downloaded first if need be.

        Args:
            progress: Hears of megabytes, and can cancel.
            is_patient: Whether to wait minutes, and not seconds, for the hub's first answer.

        Raises:
            UnknownModelError: If the hub has no such model for this user.
            UnreachableHubError: If the hub does not answer, or something in between refuses.
        """
        if folder := self.cached():
            return folder
        try:
            return self._fetched(progress, PATIENT_SECONDS if is_patient else ANSWER_SECONDS)
        except UnreachableHubError:
            if (folder := self._with_weights()) and not self._may_embed_sentences(folder):
                return folder
            raise

    def _may_embed_sentences(self, folder: Path) -> bool:
        """Return False for a model with a head for some task, which sentence models are saved without."""
        kinds = json.loads((folder / "config.json").read_bytes()).get("architectures") or ["Model"]
        is_marked = self.repository.startswith("sentence-transformers/") or (folder / MODULES).is_file()
        return is_marked or ("For" not in kinds[0] and "LMHead" not in kinds[0])

    def _fetched(self, progress: Progress, seconds: float) -> Path:
        deadline = time.monotonic() + seconds

        def impatient() -> None:
            progress(f"Looking for {self.repository}", 0, 0)
            if time.monotonic() > deadline:
                raise TimeoutError(f"no answer in {seconds} seconds")

        transfer = _Transfer()
        try:
            files, size = _watched(partial(self._contents, seconds), impatient)
            total = max(round(size / MEGABYTE), 1)
            stage = f"Downloading {self.repository} ({total:,} MB)"
            folder = _watched(
                partial(self._download, files, transfer),
                lambda: progress(stage, min(transfer.received // MEGABYTE, total), total),
            )
            progress(stage, total, total)
            return folder
        except (CancelledError, InputError):
            raise
        except Exception as error:  # the hub's client and its HTTP library each have their own families
            raise self._explained(error) from error
        finally:
            transfer.stopped.set()

    def _contents(self, seconds: float) -> tuple[list[str], int]:
        """The files to fetch, the weights last, and the weights' size in bytes."""
        from huggingface_hub import get_hf_file_metadata, hf_hub_url, model_info

        info = model_info(self.repository, revision=self.revision, timeout=seconds)
        # A sentence model keeps its later modules in numbered folders. Other folders hold other formats.
        paths = [PurePosixPath(each.rfilename) for each in info.siblings or []]
        paths = [path for path in paths if re.fullmatch(r"\.|\d+_\w+", str(path.parent))]
        weights = next(filter(None, ([p for p in paths if p.match(kind)] for kind in WEIGHTS)), [])
        if not weights or PurePosixPath("config.json") not in paths:
            raise InputError(
                f"{self.repository} holds no model that transformers or timm can load. Choose another."
            )
        urls = [hf_hub_url(self.repository, str(path), revision=self.revision) for path in weights]
        size = sum(get_hf_file_metadata(url, timeout=seconds).size or 0 for url in urls)
        weights.sort(key=lambda path: -len(path.parts))
        return [str(path) for path in [*(p for p in paths if p.suffix in SETTINGS), *weights]], size

    def _download(self, files: list[str], transfer: "_Transfer") -> Path:
        from huggingface_hub import hf_hub_download

        counter: Any = partial(_Counter, transfer)
        with _without_xet():
            paths = {
                file: hf_hub_download(self.repository, file, revision=self.revision, tqdm_class=counter)
                for file in files
            }
        folder = Path(paths["config.json"]).parent
        if MODULES not in files:
            _mark_of_no_modules(folder).parent.mkdir(parents=True, exist_ok=True)
            _mark_of_no_modules(folder).touch()
        return folder

    def _explained(self, error: Exception) -> InputError:
        response = getattr(error, "response", None)
        status, headers = getattr(response, "status_code", None), getattr(response, "headers", {})
        code, said = headers.get("X-Error-Code"), headers.get("X-Error-Message", "")
        if code == "GatedRepo":
            return UnknownModelError(
                f"{self.repository} is gated. Accept its terms on its page on huggingface.co, and sign in "
                "with: hf auth login"
            )
        # To someone who is not signed in, the hub does not say whether a model is absent or private.
        if status == 404 or code == "RepoNotFound" or said.startswith("Invalid username"):
            return UnknownModelError(
                f"The hub has no model {str(self)!r} that is open to you. Check the name against its page on "
                "huggingface.co; for a private or gated model, sign in with: hf auth login"
            )
        cause = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
        if is_refused := status in (401, 403):
            cause = f"refused with {status}, by a proxy or a firewall"
            cause = (
                f"the hub said: {said.rstrip('.')}; to renew a token, run: hf auth login" if said else cause
            )
        return (RefusedError if is_refused else UnreachableHubError)(
            f"{self.repository} is not on this machine and could not be downloaded ({cause}). With a "
            f"network, run: steermap fetch {self.repository}. Or copy the model's folder here and give "
            "--backbone FOLDER."
        )


class _Transfer:
    def __init__(self) -> None:
        self.received, self.stopped = 0, Event()


class _Counter(tqdm):
    """The hub's client reports to a progress bar. This one draws nothing, and can end the download."""

    def __init__(self, transfer: _Transfer, initial: int = 0, **_: object) -> None:
        super().__init__(disable=True)
        self._transfer = transfer
        self.update(initial)

    def update(self, n: float | None = 1) -> None:
        if self._transfer.stopped.is_set():
            raise CancelledError
        self._transfer.received += int(n or 0)


@contextmanager
def _without_xet() -> Iterator[None]:
    """Download by plain HTTP meanwhile. Xet's client counts each byte twice, and cannot be cancelled."""
    from huggingface_hub import constants

    with _xet_lock:  # several downloads may overlap, and the last to end restores the user's choice
        _xet_choices.append(_xet_choices[0] if _xet_choices else constants.HF_HUB_DISABLE_XET)
        constants.HF_HUB_DISABLE_XET = True
    try:
        yield
    finally:
        with _xet_lock:
            constants.HF_HUB_DISABLE_XET = _xet_choices.pop() or bool(_xet_choices)


def _watched(work: Callable[[], Result], report: Callable[[], None]) -> Result:
    """`work` on a thread of its own, so that `report` can end the wait even when the line is dead."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    while not future.done():
        report()
        wait([future], REPORT_SECONDS)
    return future.result()


def _is_whole(folder: Path) -> bool:
    """Another program may have cached a part, such as the weights without how to prepare their input."""
    if not any(file.is_file() for kind in WEIGHTS for file in folder.glob(kind)):
        return False
    for index in folder.glob("*.index.json"):
        shards = set(json.loads(index.read_bytes())["weight_map"].values())
        if 0 < sum((folder / shard).is_file() for shard in shards) < len(shards):
            return False
    is_timm = "architecture" in json.loads((folder / "config.json").read_bytes())
    return is_timm or any((folder / name).is_file() for name in PREPARATIONS)


def _has_its_modules(folder: Path) -> bool:
    """Return whether a text model's pooling is known. transformers caches such a model without it."""
    if (folder / MODULES).is_file():
        modules = json.loads((folder / MODULES).read_bytes())
        needed = (each["path"] for each in modules if each["type"].endswith(("Pooling", "Dense")))
        return all((folder / path / "config.json").is_file() for path in needed)
    is_for_text = (folder / "tokenizer_config.json").is_file() and not (folder / PREPARATIONS[0]).is_file()
    return not is_for_text or _mark_of_no_modules(folder).exists()


def _mark_of_no_modules(folder: Path) -> Path:
    """Return the empty file by which the hub's cache remembers that this revision has no modules."""
    return folder.parents[1] / ".no_exist" / folder.name / MODULES
