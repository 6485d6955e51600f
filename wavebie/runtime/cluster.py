"""Running tasks on the workers of an existing Dask scheduler.

The scheduler sees only bytes and functions of the standard library, so it needs no wavebie.
"""

import logging
import operator
import pickle
import pkgutil
import time
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

import distributed

from wavebie.errors import SolveError
from wavebie.runtime.dask_versions import Versions
from wavebie.runtime.greeting import greet
from wavebie.runtime.parcel import Parcel

CONNECT_SECONDS = 5.0
PATIENCE_SECONDS = 1800.0
"""How long to wait for a worker: they may be in a batch system's queue."""

_POLL_SECONDS = 0.5
_FETCH_SECONDS = 120.0
_VERSION = "wavebie.version:__version__"
_DASK_VERSION = "distributed:__version__"

_dask: Any = distributed  # Its annotations are incomplete, and differ between releases.


@contextmanager
def open_cluster(
    address: str,
    notify: Callable[[str], None],
    timeout: float = CONNECT_SECONDS,
    patience: float = PATIENCE_SECONDS,
) -> Iterator["ClusterWorkers"]:
    """Connect within `timeout` seconds, then wait up to `patience` seconds for a worker."""
    versions = Versions()
    packages = greet(address, timeout)
    versions.add("the scheduler", packages.get("distributed"), packages.get("python"))
    # Made in two steps, so that a client that fails to start can still be closed.
    client = _dask.Client.__new__(_dask.Client)
    try:
        try:
            client.__init__(address, timeout=timeout, set_as_default=False)
        except Exception as error:  # Another version fails in any way.
            raise versions.blame(
                f"the Dask scheduler at {address} did not accept a client ({error!r})",
                "see its log",
            ) from error
        yield ClusterWorkers(client, address, notify, patience, versions)
    finally:
        _close(client)


def _close(client: Any) -> None:
    """Close without the traceback that Dask logs if it was trying to reconnect."""
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        with suppress(OSError):
            client.close()
    finally:
        log.disabled = was_disabled


class ClusterWorkers:
    """A scheduler's workers, which may join and leave during a run."""

    def __init__(
        self,
        client: Any,
        address: str,
        notify: Callable[[str], None],
        patience: float,
        versions: Versions,
    ) -> None:
        self._client = client
        self._address = address
        self._notify = notify
        self._patience = patience
        self._threads: dict[str, int] = {}
        self._versions = versions
        self._next_roll_call = 0.0
        self._call_roll()
        if versions.differ:
            self._try_a_task()

    @property
    def count(self) -> int:
        """The threads of all workers."""
        return sum(self._threads.values())

    def run(self, job: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield `(index, job(tasks[index]))` as tasks finish. The job is sent once."""
        parcel = pickle.dumps(Parcel(uuid.uuid4().hex, pickle.dumps(job)))
        # The scheduler keeps a task's arguments, so it can replace what a dead worker held.
        # Scattered data would be lost.
        source = self._submit(None, bytes, parcel)
        copies: dict[str, Any] = {}
        waiting = deque(enumerate(tasks))
        flying: dict[Any, tuple[int, str]] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        try:
            while waiting or flying:
                self._call_roll()
                for worker in self._vacancies(flying)[: len(waiting)]:
                    if worker not in copies:
                        copies[worker] = self._submit(worker, pickle.loads, source)
                    index, task = waiting.popleft()
                    future = self._submit(worker, operator.call, copies[worker], pickle.dumps(task))
                    flying[future] = index, worker
                    future.add_done_callback(finished.put)
                try:
                    future = finished.get(timeout=_POLL_SECONDS)
                except Empty:
                    continue
                value = self._fetch(future)
                index, _ = flying.pop(future)
                future.release()
                yield index, value
        finally:
            for future in (*flying, *copies.values(), source):
                future.release()

    def _try_a_task(self) -> None:
        """Close releases of Dask often work together. Find out before blaming a real task."""
        try:
            list(self.run(abs, [0]))
        except SolveError:
            raise
        except Exception as error:
            raise self._lost() from error
        self._versions.forgive()

    def _vacancies(self, flying: dict[Any, tuple[int, str]]) -> list[str]:
        """A worker for each task that can be sent now, the idlest first.

        Left to itself, Dask would queue the tasks on the one worker that holds the job.
        One spare task a thread hides the round trip.
        """
        load = Counter(worker for _, worker in flying.values())
        places = [
            (place / threads, worker)
            for worker, threads in self._threads.items()
            for place in range(load[worker], 2 * threads)
        ]
        return [worker for _, worker in sorted(places)]

    def _submit(self, worker: str | None, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._connection(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(
                function,
                *arguments,
                key=f"wavebie_{function.__name__}-{uuid.uuid4().hex}",
                workers=worker,
                allow_other_workers=worker is not None,
            )

    def _fetch(self, future: Any) -> Any:
        """A task's value, or its exception. One that died with its worker is computed again."""
        while True:
            try:
                return future.result(timeout=_FETCH_SECONDS)
            except _dask.KilledWorker as error:
                raise self._versions.blame(
                    "one task killed several Dask workers",
                    "they most likely lack memory, so give each more memory or fewer threads",
                ) from error
            except (CancelledError, OSError) as error:
                if future.status == "error":
                    raise
                if not isinstance(error, TimeoutError):
                    raise self._lost() from error
                self._call_roll()

    def _call_roll(self) -> None:
        """Learn which workers there are, unless that is fresh; wait if there are none."""
        if time.monotonic() < self._next_roll_call:
            return
        self._threads = self._usable_workers()
        if not self._threads:
            cure = f"start some with `dask worker {self._address}`"
            if self._versions.differ:
                cure += f"; {self._versions.advice}"
            self._notify(
                f"The Dask scheduler has no workers; waiting up to {self._patience:g} s: {cure}"
            )
            deadline = time.monotonic() + self._patience
            while not self._threads:
                if time.monotonic() >= deadline:
                    raise SolveError(f"no worker joined the Dask scheduler: {cure}")
                time.sleep(_POLL_SECONDS)
                self._threads = self._usable_workers()
        self._next_roll_call = time.monotonic() + _POLL_SECONDS

    def _usable_workers(self) -> dict[str, int]:
        """Threads by worker. Each newcomer must have this version of wavebie."""
        answers = {}
        with self._connection():
            threads: dict[str, int] = self._client.nthreads()
            if newcomers := [worker for worker in threads if worker not in self._threads]:
                answers = self._client.run(
                    pkgutil.resolve_name, _VERSION, workers=newcomers, on_error="return"
                )
                for worker, version in self._client.run(
                    pkgutil.resolve_name, _DASK_VERSION, workers=newcomers, on_error="return"
                ).items():
                    self._versions.add(f"the worker at {worker}", version)
        ours = pkgutil.resolve_name(_VERSION)
        for worker, answer in answers.items():
            if isinstance(answer, OSError):  # It has just left.
                del threads[worker]
            elif answer != ours:
                problem = (
                    f"cannot import wavebie ({answer})"
                    if isinstance(answer, Exception)
                    else f"has wavebie {answer}"
                )
                raise SolveError(
                    f"the Dask worker at {worker} {problem}: install wavebie {ours} on every worker"
                )
        return threads

    @contextmanager
    def _connection(self) -> Iterator[None]:
        """Report a failure to talk to the scheduler, which Dask does in many ways."""
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) or self._client.status != "running":
                raise self._lost() from error
            if self._versions.differ:
                problem = f"the Dask scheduler at {self._address} refused a request ({error})"
                raise self._versions.blame(problem, "see its log") from error
            raise

    def _lost(self) -> SolveError:
        if self._versions.differ:
            problem = f"the Dask cluster at {self._address} cannot run a task"
            return self._versions.blame(problem, "see its log")
        return SolveError(
            f"lost the Dask scheduler at {self._address}: once it is back, run the command again"
        )
