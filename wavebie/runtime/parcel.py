"""A job that is pickled once, and unpickled once in each of a cluster's workers."""

import pickle
import threading
from collections.abc import Callable
from typing import Any
from weakref import WeakValueDictionary

import scipy.linalg  # noqa: F401  # its BLAS must be loaded before the threads are limited
from threadpoolctl import threadpool_limits


class Parcel:
    """A pickled job that unpickles itself on first use. What it then caches is never pickled."""

    def __init__(self, token: str, payload: bytes) -> None:
        self._token = token
        self._payload = payload
        self._job: Callable[[Any], Any] | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return _receive, (self._token, self._payload)

    def __call__(self, task: bytes) -> Any:
        """Do a pickled task, with one BLAS thread."""
        with self._lock:
            if self._job is None:
                self._job = pickle.loads(self._payload)
        # Never undone, since the limit may be shared with tasks that are still running.
        threadpool_limits(limits=1)
        return self._job(pickle.loads(task))


_received: WeakValueDictionary[str, Parcel] = WeakValueDictionary()


def _receive(token: str, payload: bytes) -> Parcel:
    """This process's one copy of a parcel, however often it arrives."""
    return _received.setdefault(token, Parcel(token, payload))
