"""Flask-Caching holds only what can be computed again: in this process, or in Redis for all of them."""

import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata, util
from threading import Lock
from typing import Any, TypeVar

from cachetools import LRUCache
from flask import Flask
from flask_caching import Cache
from flask_caching.backends.base import BaseCache

from ..core import InputError

Result = TypeVar("Result")

MAX_BYTES = 64 * 2**20
REDIS_SECONDS = 24 * 3600

logger = logging.getLogger(__name__)


class BoundedCache(BaseCache):
    """Bounded by bytes. `SimpleCache` counts entries, and one entry may be a whole batch of pictures."""

    def __init__(self, default_timeout: int = 0, **_: Any) -> None:
        super().__init__(default_timeout)
        self._entries: LRUCache[str, bytes] = LRUCache(MAX_BYTES, getsizeof=len)
        self._lock = Lock()

    def get(self, key: str) -> Any:
        with self._lock:
            packed = self._entries.get(key)
        return packed and pickle.loads(packed)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        packed = pickle.dumps(value)
        with self._lock, suppress(ValueError):  # larger than the whole cache
            self._entries[key] = packed
        return True


def make_cache(flask: Flask, redis: str | None) -> Cache:
    if redis is None:
        return Cache(flask, config={"CACHE_TYPE": f"{__name__}.BoundedCache"})
    if util.find_spec("redis") is None:
        raise InputError("STEERMAP_REDIS_URL is set, but its client is missing: pip install redis")
    config = {
        "CACHE_TYPE": "RedisCache",
        "CACHE_REDIS_URL": redis,
        "CACHE_KEY_PREFIX": f"steermap-{metadata.version('steermap')} ",
        "CACHE_DEFAULT_TIMEOUT": REDIS_SECONDS,
    }
    try:
        return Cache(flask, config=config)
    except ValueError as error:
        raise InputError(f"STEERMAP_REDIS_URL cannot be used: {error}") from error


def remembered(cache: Cache, name: str, compute: Callable[[], Result]) -> Result:
    """A cache that is down makes the page slower, never wrong."""
    try:
        result = cache.get(name)
    except Exception as error:  # each backend has its own family of errors
        logger.warning("The cache does not answer: %s", error)
        return compute()
    if result is None:
        result = compute()
        with suppress(Exception):
            cache.set(name, result)
    return result
