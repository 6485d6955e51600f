"""Compiled loops do what their Python does, and their code is kept only while it is right."""

import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest
from numba import TypingError

from wavebie.compiler import cache, pairs
from wavebie.compiler import vectors as v
from wavebie.compiler.loops import compiled


class Given(NamedTuple):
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
    assert every_operation(given, None, -3, found) == 5
    assert every_operation.__wrapped__(given, None, -3, expected) == 5
    assert expected.all()
    np.testing.assert_allclose(found, expected, rtol=1e-13)


@compiled
def every_operation_on_pairs(x, rough, out):
    a, b, c = pairs.load_pair(x, 0), pairs.load_pair(rough, 3), pairs.scalar(x, 40)
    pairs.store_pair(out, 0, pairs.plus(pairs.times(a, c), a, b))
    pairs.add_pair(out, 0, pairs.minus(pairs.zero_pair(x), b, a))
    pairs.add_pair(out, 32, pairs.plus_real(a, a[1], c))


def test_pairs_do_what_numpy_does():
    x, (found, expected) = np.random.default_rng(0).random(64), np.ones((2, 64))
    every_operation_on_pairs(x, x.astype(np.float32), found)
    every_operation_on_pairs.__wrapped__(x, x.astype(np.float32), expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-14)
    product = (x[:16] + 1j * x[16:32]) * (x[40] + 1j * x[56])
    np.testing.assert_allclose(found[:16] + 1j * found[16:32], product, rtol=0, atol=1e-14)


@compiled
def first_vector(x):
    return v.total(v.load(x, 0))


def test_a_loop_takes_each_precision_but_no_array_with_gaps():
    assert first_vector(np.ones(16)) == first_vector(np.ones(16, np.float32)) == 16
    with pytest.raises(TypingError):
        first_vector(np.zeros(32)[::2])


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
from wavebie.compiler import notices
from wavebie.compiler.loops import compiled

@compiled
def loop(x):
    return scaled(x)

told = []
with notices.sent_to(told.append):
    value = loop(eval(sys.argv[1]))
print(value, *({notices.COMPILING: "compiled", notices.NOT_KEPT: "lost"}[each] for each in told))
"""


@pytest.fixture
def script(tmp_path):
    (tmp_path / "part.py").write_text(PART.format(2))
    (tmp_path / "loop.py").write_text(SCRIPT)
    return tmp_path / "loop.py"


def started(script, argument="21", **settings):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(script.parent / "cache"), **settings}
    del environment["WAVEBIE_COMPILE"]
    command = [sys.executable, "-B", script, argument]
    return subprocess.Popen(command, env=environment, text=True, stdout=subprocess.PIPE)


def printed_by(script, argument="21", **settings):
    return started(script, argument, **settings).communicate()[0].split()


def test_code_is_reused_unless_it_is_stale_or_damaged(script, tmp_path):
    assert printed_by(script) == ["42", "compiled"]
    assert printed_by(script) == ["42"]
    (kept,) = tmp_path.rglob("*.nbc")
    kept.write_bytes(kept.read_bytes()[:-9])
    assert printed_by(script) == ["42", "compiled"]
    (tmp_path / "part.py").write_text(PART.format(3))
    assert printed_by(script) == ["63", "compiled"]
    assert printed_by(script) == ["63"]
    assert len([*tmp_path.rglob("*.nbc")]) == 1


def test_a_run_with_nowhere_to_keep_its_code_says_so(script, tmp_path):
    (tmp_path / "cache").touch()  # a file stands where the folder would have to be made
    assert printed_by(script) == ["42", "lost"]
    assert not [*tmp_path.rglob("*.nb?")]


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_run_that_fails_to_save_its_code_says_so(script):
    limit = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))\n"
    script.write_text(SCRIPT.replace("told = []", limit + "told = []"))
    assert printed_by(script) == ["42", "compiled", "lost"]


def test_processes_that_compile_at_once_keep_their_variants_apart(script, tmp_path):
    both = [started(script, argument) for argument in ("21", "0.25")]
    assert [each.communicate()[0].split()[0] for each in both] == ["42", "0.5"]
    assert len({path.parent for path in tmp_path.rglob("*.nbc")}) == 2
    assert printed_by(script, "0.25") == ["0.5"]


def test_a_read_only_installation_keeps_its_code_in_the_users_cache(monkeypatch, tmp_path):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    (tmp_path / "package").touch()  # no folder can be made in it, even by root
    monkeypatch.setattr(cache, "__file__", str(tmp_path / "package" / "cache.py"))
    place = cache.LoopCache("loop", "1")
    assert place.existing() is None
    assert place.create() == place.existing() == tmp_path / "user/wavebie/loop/1"


def test_an_upgrade_during_a_run_leaves_no_old_code_under_the_new_sources(script):
    upgrade = "import pathlib, part\npath = pathlib.Path(part.__file__)\n"
    upgrade += "path.write_text(path.read_text().replace('* x', '+ x'))\n"
    script.write_text(SCRIPT.replace("told = []", upgrade + "told = []"))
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
