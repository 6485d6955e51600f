"""Whole solves on a real Dask scheduler."""

import socket
from pathlib import Path

import pytest
from cli.command_runs import DISK, PATIENCE, assert_same_fields, paused, wavebie, write_case
from dask_cluster import dask_cluster

from wavebie import load_result

distributed = pytest.importorskip("distributed")


def tasks_done(address):
    """By each worker."""
    with distributed.Client(address, set_as_default=False) as client:
        return list(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_two_workers_give_the_local_result_also_when_one_is_killed():
    # Long enough for more batches of frequencies than the workers hold at once.
    case = write_case(time={"end": 100, "samples": 201}, snapshots=False)
    shots = write_case("shots.yaml", sources=DISK["sources"] * 2, shots="each")
    wavebie("solve", shots, "-o", "local-shots.h5")
    wavebie("solve", case, "-o", "local.h5")
    with dask_cluster(workers=2) as cluster:
        command = ("solve", case, "--scheduler", cluster.address, "-o")
        wavebie(*command, "both.h5")
        assert [count > 0 for count in tasks_done(cluster.address)] == [True, True]
        wavebie("solve", shots, "--scheduler", cluster.address, "-o", "shots.h5")
        with paused("held", *command, "one.h5") as process:
            cluster.kill_worker()
            _, said = process.communicate("\n", PATIENCE)
            assert process.returncode == 0, said
    assert_same_fields("both.h5", "local.h5", within=1e-10)
    assert_same_fields("shots.h5", "local-shots.h5", within=1e-10)
    assert_same_fields("one.h5", "local.h5", within=1e-10)


def test_every_solver_runs_on_the_workers():
    with dask_cluster(workers=2) as cluster:
        for solver in ("iterative", "hierarchical"):
            case, before = write_case(solver=solver, snapshots=False), tasks_done(cluster.address)
            wavebie("solve", case, "-o", "local.h5")
            wavebie("solve", case, "--scheduler", cluster.address, "-o", "remote.h5")
            assert sum(tasks_done(cluster.address)) > sum(before) + 2
            assert load_result("remote.h5").resolution["solver"] == solver
            assert_same_fields("remote.h5", "local.h5", within=1e-4)


def test_an_unreachable_scheduler_is_a_clear_error():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        run = wavebie("solve", write_case(), "--scheduler", address, "-o", "disk.h5", status=1)
    assert f"cannot reach a Dask scheduler at {address}" in run.stderr
    assert [path.name for path in Path().iterdir()] == ["disk.yaml"]
