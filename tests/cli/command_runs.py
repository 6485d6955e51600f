"""Ways to run the command line, and a small case to run it on."""

import json
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import yaml
from click.testing import CliRunner

from wavebie import load_result
from wavebie.cli import main

ROOT = Path(__file__).resolve().parents[2]
CONFIGS = ROOT / "configs"
JOBS = set(re.findall(r"wavebie init (\S+)", (ROOT / "docs/how-to.md").read_text("utf-8")))
"""The examples that are too large to solve here as they are; `test_how_to` has smaller ones."""
PATIENCE = 120  # seconds; only a hang takes this long

DISK = {
    "domain": "exterior",
    "curve": {"shape": "circle", "radius": 0.5},
    "sources": [{"type": "plane", "direction": 0, "signal": {"type": "ricker", "frequency": 1}}],
    "receivers": [[1, 0], [0, 1]],
    "time": {"end": 4, "samples": 41},
    "snapshots": {"times": [2, 3], "x": [-1, 1, 9], "y": [-1, 1, 7]},
    "tolerance": 1e-3,
}


def write_case(path="disk.yaml", **changes):
    Path(path).write_text(yaml.safe_dump(DISK | changes))
    return path


def wavebie(*arguments, status=0):
    """Run a command in this process. It must end with `status`, and with no traceback."""
    run = CliRunner().invoke(main, list(map(str, arguments)), "", None, False, prog_name="wavebie")
    assert run.exit_code == status, run.output
    return run


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def python(*arguments, **options):
    """Run a new interpreter to its end."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, text=True, timeout=PATIENCE, **options)


@contextmanager
def paused(mode, *arguments):
    """A process that has solved its first frequencies, and waits for a line of input."""
    with subprocess.Popen(
        [sys.executable, Path(__file__).with_name("pausing_command.py"), mode, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # The tests may be a background job, which ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            line = process.stdout.readline()
            assert line.startswith("paused"), process.stderr.read()
            process.finished = int(line.split()[1])
            yield process
        finally:
            process.kill()


def assert_same_fields(first, second, within=1e-12):
    """Compare two results, or result files."""
    first, second = (load_result(r) if isinstance(r, str | Path) else r for r in (first, second))
    for name in ("receivers", "snapshots"):
        one, other = getattr(first, name), getattr(second, name)
        assert (one is None) == (other is None)
        if one is not None:
            np.testing.assert_allclose(one.total, other.total, rtol=0, atol=within)
            np.testing.assert_allclose(one.scattered, other.scattered, rtol=0, atol=within)
