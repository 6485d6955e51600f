"""What a real Jupyter kernel sends to a notebook. The tests share one, in any order."""

import base64
import json
import os
import sys

import pytest
from cli.command_runs import DISK, PATIENCE, ROOT
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

OUTPUTS = ("execute_result", "display_data", "update_display_data", "stream", "error")


class Notebook:
    def __init__(self, manager, client, folder):
        self.manager, self.client, self.folder = manager, client, folder

    def run(self, code, status="ok", watch=lambda output: None):
        """The outputs of a cell, each with its `kind`. `watch` sees them as they come."""
        outputs = []

        def keep(message):
            if message["msg_type"] in OUTPUTS:
                outputs.append({"kind": message["msg_type"], **message["content"]})
                watch(outputs[-1])

        reply = self.client.execute_interactive(
            code, timeout=PATIENCE, output_hook=keep, stop_on_error=False
        )
        assert reply["content"]["status"] == status, outputs
        return outputs

    def value(self, code):
        """The forms of a cell's only output."""
        (output,) = self.run(code)
        return output["data"]


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    """With this interpreter, and none of the user's kernels or settings."""
    home, folder = tmp_path_factory.mktemp("jupyter"), tmp_path_factory.mktemp("notebook")
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (home / "here").mkdir()
    (home / "here/kernel.json").write_text(json.dumps({"argv": command, "display_name": "here"}))
    manager = KernelManager(
        kernel_name="here",
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[str(home)]),
        connection_file=str(home / "connection.json"),
        # A TCP port that is chosen ahead may be taken by another test before the kernel opens it.
        **({"transport": "ipc", "ip": str(home / "k")} if os.name == "posix" else {}),
    )
    environment = os.environ | {"IPYTHONDIR": str(home), "PYTHONPATH": str(ROOT)}
    environment.pop("MPLBACKEND", None)
    manager.start_kernel(cwd=folder, env=environment)
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(PATIENCE)
        opened = Notebook(manager, client, folder)
        # Fine enough for its pulse, or each picture of the field would come with a warning.
        disk = DISK | {"snapshots": {"times": [2, 3], "x": [-1, 1, 11], "y": [-1, 1, 11]}}
        opened.run(f"import wavebie.plot; disk = {disk}; result = wavebie.solve(disk)")
        yield opened
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_a_figure_is_shown_once_with_or_without_pyplot(notebook):
    for before in ("", "import matplotlib.pyplot as plt; plt.close(plt.figure())"):
        notebook.run(before)
        assert notebook.run("figure = wavebie.plot.traces(result)") == []
        for cell in ("figure", "figure.show()"):
            assert base64.b64decode(notebook.value(cell)["image/png"]).startswith(b"\x89PNG")


@pytest.mark.parametrize("cell", ["result", "wavebie.load_case(disk)"])
def test_cases_and_results_are_shown_with_a_picture(notebook, cell):
    forms = notebook.value(cell)
    assert len(forms["text/plain"]) < 200
    assert forms["text/html"].count('src="data:image/png;base64,') == 1


def test_a_movie_plays(notebook):
    forms = notebook.value("wavebie.plot.movie(result, frames=3, dpi=30, progress=False)")
    assert (
        'src="data:image/gif;base64,' + base64.b64encode(b"GIF89a").decode() in forms["text/html"]
    )


def test_progress_is_one_output_that_comes_unasked_once_a_solve_has_lasted(notebook):
    patience = "wavebie.solver.watching.PATIENCE"
    assert notebook.run(f"{patience} = 1e9; wavebie.solve(disk);") == []
    assert notebook.run(f"{patience} = 0; wavebie.solve(disk, progress=False);") == []
    first, *updates = notebook.run(f"wavebie.solve(disk, workers=2); {patience} = 1e9")
    assert first["kind"] == "display_data" and "<progress" in first["data"]["text/html"]
    assert {each["kind"] for each in updates} == {"update_display_data"}
    assert all(each["transient"] == first["transient"] for each in updates)
    assert updates[-1]["data"]["text/plain"].startswith("done in ")


def test_an_interrupt_stops_a_solve_and_leaves_the_kernel_sound(notebook):
    def interrupt(output):
        if output["kind"] == "display_data":
            notebook.manager.interrupt_kernel()

    long = "disk | {'M': 200, 'time': {'end': 200}}"
    cell = f"wavebie.solve({long}, output='long.h5', workers=2, progress=True)"
    *_, last, error = notebook.run(cell, "error", interrupt)
    assert last["data"]["text/plain"].startswith("stopped after ")
    assert error["ename"] == "KeyboardInterrupt" and "same call resumes" in error["evalue"]
    assert "engine.py" not in "".join(error["traceback"])
    assert {path.name for path in notebook.folder.iterdir()} <= {"long.h5.resume"}
    again = notebook.value("wavebie.solve(disk, workers=2, progress=False).within_tolerance")
    assert again["text/plain"] == "True"


def test_worker_processes_that_the_notebook_starts(notebook):
    cell = """
from distributed import LocalCluster
loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
with LocalCluster(n_workers=1, threads_per_worker=1, processes=True, **loopback) as cluster:
    there = wavebie.solve(disk, scheduler=cluster.scheduler_address)
bool(abs(there.receivers.total - result.receivers.total).max() < 1e-12)
"""
    (value,) = (each for each in notebook.run(cell) if each["kind"] == "execute_result")
    assert value["data"]["text/plain"] == "True"
