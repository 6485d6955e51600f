"""A result keeps the curve that it was solved on.

`format-1-bulging-spline.h5` is from a version with no `fit` key. Its spline rises to y = 13,
where the taut fit stays below 7.3.
"""

from pathlib import Path

import numpy as np
import pytest
import yaml
from click.testing import CliRunner
from scenes import relative

import wavebie
from wavebie.case.load import load_case, load_stored_case
from wavebie.case.reporting import CaseReading, Place
from wavebie.case.stored import is_stored
from wavebie.case.tree import from_python
from wavebie.cli import main
from wavebie.geometry.fits import fit_choice
from wavebie.plot.draw.scene.layout import read_layout
from wavebie.solver import run

STORED = Path(__file__).parents[1] / "stored"
BULGING = STORED / "format-1-bulging-spline.h5"


@pytest.fixture(scope="module")
def old():
    return wavebie.load_result(BULGING)


def top(case):
    return case.problem.scene.box[1].imag


def test_it_evaluates_to_its_own_traces(old):
    new = wavebie.evaluate(old)
    assert relative(new.receivers.scattered, old.receivers.scattered) < 1e-9
    assert yaml.safe_load(new.case) == yaml.safe_load(old.case)
    assert "strays 7.4" in new.warnings[0]


def test_its_case_saved_as_a_file_solves_to_the_same_traces(old, tmp_path):
    (tmp_path / "again.yaml").write_text(old.case, encoding="utf-8")
    again = run.solve(load_case(tmp_path / "again.yaml"))
    # The nodes are laid out afresh, so the two share their curve but not all of their error.
    assert relative(again.receivers.scattered, old.receivers.scattered) < old.error_estimate / 10
    assert top(load_case(tmp_path / "again.yaml", ["curve.fit=auto"])) < 7.3


def test_only_a_stored_case_means_the_spline_by_no_fit(old):
    written = {key: value for key, value in yaml.safe_load(old.case).items() if key != "solver"}
    assert top(load_case(written)) < 7.3
    assert top(load_stored_case(yaml.safe_dump(written))) > 13


@pytest.mark.parametrize("name", ["format-1-frequency.h5", "format-1-laguerre.h5"])
def test_the_stored_case_of_each_method_is_recognised(name):

    document = yaml.safe_load(wavebie.load_result(STORED / name).case)
    assert is_stored(from_python(document, Place(CaseReading(), name)))


def test_the_drawn_curve_is_the_one_under_the_nodes():
    layout = read_layout(BULGING)
    assert top(layout.case) == pytest.approx(layout.nodes.imag.max(), abs=0.1)


@pytest.mark.parametrize("kind", ["geometry", "snapshot", "density", "movie"])
def test_no_plot_fits_the_points_afresh(kind, tmp_path, monkeypatch):

    asked, fit = [], fit_choice.through_points
    monkeypatch.setattr(fit_choice, "through_points", lambda *a: asked.append(a[-1]) or fit(*a))
    extra = ["--frames", "2", "-o", tmp_path / "a.gif"] if kind == "movie" else []
    arguments = ["plot", kind, BULGING, "--dpi", "30", *(extra or ["-o", tmp_path / "a.png"])]
    done = CliRunner().invoke(main, list(map(str, arguments)))
    assert done.exit_code == 0, done.output
    assert set(asked) == {"spline"}


def test_a_result_on_the_taut_fit_keeps_that(old):
    first = run.solve(load_stored_case(old.case, ["curve.fit=auto"]))
    assert yaml.safe_load(first.case)["curves"][0]["fit"] == "taut"
    np.testing.assert_allclose(
        wavebie.evaluate(first).receivers.total, first.receivers.total, atol=1e-10
    )
    assert relative(first.receivers.scattered, old.receivers.scattered) > 0.05
