"""Running independent tasks side by side, on this machine's cores or on a cluster."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any, Protocol, Self

from threadpoolctl import ThreadpoolController

from wavebie.errors import InputError
from wavebie.runtime import cgroups

Job = Callable[[Any], Any]
"""Does one task. It can be pickled, and several threads may call it at once."""

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Workers(Protocol):
    """Somewhere to run tasks."""

    @property
    def count(self) -> int:
        """How many tasks run at once."""

    def run(self, job: Job, tasks: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield `(index, job(tasks[index]))` as tasks finish, with only a few in flight."""


def default_workers() -> int:
    """The cores that this process may use, but no more than the user allows BLAS."""
    if hasattr(os, "sched_getaffinity"):
        bounds = [len(os.sched_getaffinity(0))]
    else:
        bounds = [os.cpu_count() or 1]
    if (quota := cgroups.cpu_quota()) is not None:
        bounds.append(math.ceil(quota))
    for name in _THREAD_VARIABLES:
        # OpenMP takes a list, with one count for each level of nesting.
        setting = os.environ.get(name, "").split(",")[0].strip()
        if setting.isdecimal() and int(setting) > 0:
            bounds.append(int(setting))
    return min(bounds)


class LocalWorkers:
    """Threads of this process. While it is open, BLAS has one thread in each."""

    def __init__(self, count: int) -> None:
        if count < 1:
            raise InputError(f"the number of workers must be at least 1, not {count}")
        self.count = count
        self._cleanup = ExitStack()
        self._libraries: ThreadpoolController | None = None
        self._modules_seen = 0

    def __enter__(self) -> Self:
        self._hold_blas()
        return self

    def __exit__(self, *_: object) -> None:
        self._libraries = None
        self._cleanup.close()

    def run(self, job: Job, tasks: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield `(index, job(tasks[index]))` as tasks finish.

        An exception or Ctrl-C comes through at once. Tasks that have begun cannot be stopped,
        and end in the background.
        """
        # An import may have loaded another BLAS. Looking for one takes a millisecond.
        if self._libraries is not None and len(sys.modules) != self._modules_seen:
            self._hold_blas()
        if self.count == 1 or len(tasks) <= 1:
            return ((index, job(task)) for index, task in enumerate(tasks))
        return self._run_in_threads(job, tasks)

    def _hold_blas(self) -> None:
        self._libraries = ThreadpoolController()
        self._modules_seen = len(sys.modules)
        self._cleanup.enter_context(self._libraries.limit(limits=1))

    def _start_thread(self) -> None:
        # MKL and OpenMP keep a limit for each thread.
        if self._libraries is not None:
            self._libraries.limit(limits=1)

    def _run_in_threads(self, job: Job, tasks: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        pool = ThreadPoolExecutor(self.count, "wavebie", initializer=self._start_thread)
        # The caller may fail between two values, and leave this generator suspended.
        self._cleanup.callback(pool.shutdown, wait=False, cancel_futures=True)
        waiting = enumerate(tasks)
        flying: dict[Future[Any], int] = {}
        try:
            while True:
                # One spare task a thread keeps it busy while the caller handles a value.
                for index, task in islice(waiting, 2 * self.count - len(flying)):
                    flying[pool.submit(job, task)] = index
                if not flying:
                    return
                # Without a timeout, Windows does not deliver Ctrl-C.
                finished, _ = wait(flying, timeout=0.5, return_when=FIRST_COMPLETED)
                while finished:
                    future = finished.pop()
                    yield flying.pop(future), future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def background(wanted: bool) -> Iterator[Callable[[Callable[[], Any]], Callable[[], Any]]]:
    """Yields a function that starts a call, and returns another that waits for its value.

    The calls run in turn on one more thread or, unless that is `wanted`, when they are waited for.
    """
    if not wanted:
        yield lambda call: call
        return
    pool = ThreadPoolExecutor(1, "wavebie-ahead")
    try:
        yield lambda call: pool.submit(call).result
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def open_workers(
    count: int | None = None,
    scheduler: str | None = None,
    notify: Callable[[str], None] = _tell,
) -> Iterator[Workers]:
    """`count` local threads or, given its address, all the workers of a Dask scheduler.

    `notify` is told when the run has to wait for a cluster's workers.
    """
    if scheduler is None:
        with LocalWorkers(default_workers() if count is None else count) as local:
            yield local
        return
    try:
        from wavebie.runtime.cluster import open_cluster
    except ModuleNotFoundError as error:
        raise InputError(
            f"a scheduler needs Dask, but {error.name} is not installed: "
            "install wavebie with its `cluster` extra, or run `pip install distributed`"
        ) from error
    with open_cluster(scheduler, notify) as cluster:
        yield cluster
