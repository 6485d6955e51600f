"""Clusters with TLS, or with another version of Dask."""

import shutil
import subprocess

import dask
import distributed
import pytest
from dask_cluster import dask_cluster

from wavebie.errors import InputError, SolveError
from wavebie.runtime.cluster import open_cluster

pytestmark = pytest.mark.filterwarnings("ignore:Mismatched versions")


def solve(address, timeout=5.0):
    with open_cluster(address, print, timeout, patience=5) as workers:
        return dict(workers.run(abs, [-1, -2]))


def certificate(folder, name):
    cert, key = str(folder / f"{name}.pem"), str(folder / f"{name}.key")
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", f"/CN={name}"]
    subprocess.run([*request, "-keyout", key, "-out", cert], check=True, capture_output=True)
    return cert, key


def trusting(authority, cert, key):
    files = {"ca-file": authority, "client.cert": cert, "client.key": key}
    return dask.config.set({f"distributed.comm.tls.{name}": path for name, path in files.items()})


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificates")
def test_tls_works_and_each_slip_is_named(tmp_path):
    cert, key = certificate(tmp_path, "cluster")
    other, other_key = certificate(tmp_path, "other")
    options = ["--protocol", "tls", "--tls-ca-file", cert, "--tls-cert", cert, "--tls-key", key]
    with dask_cluster(workers=0, options=options) as cluster:
        plain = cluster.address.replace("tls", "tcp")
        with trusting(cert, cert, key):
            cluster.add_workers()
            assert solve(cluster.address) == {0: 1, 1: 2}
        with pytest.raises(InputError, match="needs TLS certificates"):
            solve(cluster.address)
        with trusting(cert, cert, key + "x"), pytest.raises(InputError, match="cannot load"):
            solve(cluster.address)
        for authority in (cert, other):
            with (
                trusting(authority, other, other_key),
                pytest.raises(SolveError, match="TLS handshake failed"),
            ):
                solve(cluster.address, timeout=1)
        with pytest.raises(SolveError, match="starts with tls://"):
            solve(plain, timeout=1)
        with (
            dask.config.set({"distributed.comm.require-encryption": True}),
            pytest.raises(InputError, match="is not encrypted"),
        ):
            solve(plain)


OTHER_RELEASE = """\
import distributed
distributed.Scheduler.versions = lambda self: {"packages": {"distributed": "2020.1.0"}}
"""
# Real releases fail so: a method of the scheduler takes other arguments.
REFUSES_CLIENTS = "distributed.Scheduler.add_client = lambda self, other: None"
REFUSES_TASKS = "distributed.Scheduler.update_graph = lambda self, other: None"


@pytest.mark.parametrize("change", [REFUSES_CLIENTS, REFUSES_TASKS], ids=["clients", "tasks"])
def test_another_version_is_named_when_it_fails(tmp_path, change):
    (tmp_path / "sitecustomize.py").write_text(OTHER_RELEASE + change)
    both = f"scheduler has distributed 2020.1.0 and this machine {distributed.__version__}"
    with (
        dask_cluster(workers=int(change == REFUSES_TASKS), scheduler_path=[tmp_path]) as cluster,
        pytest.raises(SolveError, match=both),
    ):
        solve(cluster.address)


def test_another_version_that_works_is_used_but_a_worker_is_no_scheduler(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(OTHER_RELEASE)
    with dask_cluster(workers=1, scheduler_path=[tmp_path]) as cluster:
        assert solve(cluster.address) == {0: 1, 1: 2}
        with distributed.Client(cluster.address, set_as_default=False) as client:
            (worker,) = client.nthreads()
        with pytest.raises(InputError, match="is a Dask worker"):
            solve(worker)
