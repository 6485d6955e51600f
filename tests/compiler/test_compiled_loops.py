"""Compiled loops do what their Python does, and their code is kept only while it is right."""

import copy
import os
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest

from wavebie.compiler import vectors as v
from wavebie.compiler.arguments import Record
from wavebie.compiler.loops import compiled
from wavebie.compiler.programs import Program, run


@dataclass(frozen=True, eq=False)
class Given(Record):
    x: np.ndarray
    starts: np.ndarray
    factor: complex


@compiled
def every_operation(given, nothing, count, out):
    a, b = v.load(given.x, 1), v.repeated(given.x, 5)
    v.prefetch(given.x, 1 << 40)
    v.store(out, 0, (a + b) * 2 - given.factor.imag / a + v.zeros(out))
    v.store(out, 16, v.root(a) + v.floor(7 * a) + v.double(v.single(b)) * v.single(a))
    v.store(out, 32, v.at_least(a, 0.6) - v.at_most(a, 0.4) + v.if_positive(a - 0.5, b))
    v.store(out, 48, v.octaves(100 * a) + v.times_i(a) * v.total(b))
    sums = v.polynomials(given.x, given.starts, given.x[16:], 0)
    for n in range(4):
        v.store(out, 64 + 16 * n, sums[n])
    return count + len(out) if nothing is None else 0


def test_vectors_do_what_numpy_does():
    x = np.random.default_rng(0).random(128)
    x[32:48] = x[16:32] ** 2
    given, (found, expected) = Given(x, np.arange(0, 80, 5, np.int32), 2 + 3j), np.zeros((2, 8, 16))
    assert run(Program.of((every_operation, given, None, -3, found))) == 5
    assert every_operation.__wrapped__(given, None, -3, expected) == 5
    assert expected.all()
    np.testing.assert_allclose(found, expected, rtol=1e-13)


def test_a_copy_of_a_record_has_its_own_addresses():
    given = Given(np.zeros(3), np.zeros(3), 0j)
    assert given.packed != copy.deepcopy(given).packed


def test_an_array_with_gaps_is_refused():
    with pytest.raises(TypeError, match="contiguous"):
        every_operation(np.zeros(8)[::2])


PART = """
from wavebie.compiler.loops import inlined

FACTOR = {}

@inlined
def scaled(x):
    return FACTOR * x
"""
SCRIPT = """
import sys
from part import scaled
from wavebie.compiler.loops import compiled

@compiled
def loop(x):
    return scaled(x)

print(loop(21), "compiled" if "numba" in sys.modules else "recalled")
"""


def test_code_is_recalled_unless_it_is_stale_damaged_or_could_not_be_kept(tmp_path):
    script, part, cache = (tmp_path / name for name in ("loop.py", "part.py", "cache"))
    script.write_text(SCRIPT)
    part.write_text(PART.format(2))

    def printed():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        command = [sys.executable, "-B", script]
        return subprocess.check_output(command, env=environment, text=True).split()

    cache.touch()  # a file stands where the folder would have to be made
    assert printed() == ["42", "compiled"]
    cache.unlink()
    assert printed() == ["42", "compiled"]
    assert printed() == ["42", "recalled"]
    (kept,) = (cache / "wavebie").iterdir()
    kept.write_bytes(kept.read_bytes()[:-9])
    assert printed() == ["42", "compiled"]
    part.write_text(PART.format(3))
    assert printed() == ["63", "compiled"]
    assert printed() == ["63", "recalled"]


def printed_by(script, **settings):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(script.parent / "cache"), **settings}
    command = [sys.executable, "-B", script]
    return subprocess.check_output(command, env=environment, text=True).split()


def test_an_upgrade_during_a_run_leaves_no_old_code_under_the_new_sources(tmp_path):
    script, part = tmp_path / "loop.py", tmp_path / "part.py"
    upgrade = "import pathlib, part\npath = pathlib.Path(part.__file__)\n"
    upgrade += "path.write_text(path.read_text().replace('* x', '+ x'))\n"
    script.write_text(SCRIPT.replace("print(", upgrade + "print("))
    part.write_text(PART.format(2))
    assert printed_by(script) == ["42", "compiled"]
    assert printed_by(script) == ["23", "compiled"]


FLAT = """
import numpy as np
from wavebie.compiler.loops import compiled

@compiled
def loop(x):
    return x[0][3]

print(loop(np.arange(4).reshape(2, 2)))
"""


@pytest.mark.parametrize("setting", ["NUMBA_DISABLE_JIT", "NUMBA_BOUNDSCHECK"])
def test_settings_for_debugging_other_numba_code_do_not_reach_the_loops(tmp_path, setting):
    script = tmp_path / "loop.py"
    script.write_text(FLAT)
    assert printed_by(script, **{setting: "1"}) == ["3"]
