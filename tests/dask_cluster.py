"""A real Dask scheduler and worker processes, all on loopback."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
START_SECONDS = 120


class DaskCluster:
    """The `address` of a `scheduler` process, and its `workers`, each with one thread."""

    def __init__(self, folder, options=()):
        self.folder = folder
        self.options = options
        self.processes = []
        self.workers = []

    def start_scheduler(self, python_path=()):
        contact = self.folder / "scheduler.json"
        self.scheduler = self._start(
            "scheduler", "--port", "0", "--scheduler-file", str(contact), python_path=python_path
        )
        self._wait(lambda: contact.exists() and contact.read_text().rstrip().endswith("\n}"))
        self.address = json.loads(contact.read_text())["address"]

    def add_workers(self, count=1, python_path=()):
        """Start workers that look in `python_path` first, and wait until they have joined."""
        from distributed import Client

        options = ["--nthreads", "1", "--no-nanny", "--memory-limit", "0"]
        self.workers += [
            self._start("worker", self.address, *options, python_path=python_path)
            for _ in range(count)
        ]
        with Client(self.address, set_as_default=False) as client:
            self._wait(lambda: len(client.nthreads()) == len(self.workers))

    def kill_worker(self, index=0):
        """End a worker without warning, as a crash would."""
        worker = self.workers.pop(index)
        worker.kill()
        worker.wait()

    def stop(self):
        for process in self.processes:
            process.kill()
            process.wait()

    def _start(self, *command, python_path=()):
        # A folder each, so that nothing can pass between processes by a relative path.
        home = self.folder / str(len(self.processes))
        home.mkdir()
        tests = Path(__file__).resolve().parent
        search = os.pathsep.join(map(str, [*python_path, tests, tests.parent]))
        with (home / "log").open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *command, *LOOPBACK, *self.options],
                cwd=home,
                env=os.environ | {"PYTHONPATH": search, "DASK_TEMPORARY_DIRECTORY": str(home)},
                stdout=log,
                stderr=log,
            )
        self.processes.append(process)
        return process

    def _wait(self, ready):
        deadline = time.monotonic() + START_SECONDS
        while not ready():
            crashed = any(process.poll() is not None for process in (self.scheduler, *self.workers))
            if crashed or time.monotonic() > deadline:
                logs = "\n".join(log.read_text() for log in self.folder.glob("*/log"))
                raise RuntimeError(f"the Dask cluster did not start:\n{logs}")
            time.sleep(0.05)


@contextmanager
def dask_cluster(workers=2, options=(), scheduler_path=()):
    """A running `DaskCluster`, whose workers can import the helper modules in `tests`.

    Every process gets the `options`, and the scheduler looks in `scheduler_path` first.
    """
    with tempfile.TemporaryDirectory() as folder:
        cluster = DaskCluster(Path(folder), options)
        try:
            cluster.start_scheduler(scheduler_path)
            if workers:
                cluster.add_workers(workers)
            yield cluster
        finally:
            cluster.stop()
