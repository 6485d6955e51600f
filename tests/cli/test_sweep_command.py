"""`wavebie convergence sweep`."""

import csv
from pathlib import Path

import pytest
from cli.command_runs import CONFIGS, strict_json, wavebie, write_case

from wavebie.results.marks import is_derived

SWEEP = ("convergence", "sweep")


def printed_row(text, *keys):
    """The first row of numbers that starts with these cells."""
    rows = (line.split() for line in text.splitlines())
    cells = next(row for row in rows if tuple(row[: len(keys)]) == keys)
    return [float(cell) for cell in cells[len(keys) :]]


def test_with_no_case_it_prints_the_papers_first_table():
    run = wavebie(*SWEEP)
    assert "first example" in run.stderr
    # From Table 1 of Chapko and Mindrinos.
    table = {
        "8": [0.8719916644, 0.0616968878, -0.3179550968],
        "16": [0.8740840870, 0.0607702205, -0.3184694131],
        "32": [0.8742487939, 0.0606328953, -0.3184787687],
        "64": [0.8742487910, 0.0606328977, -0.3184787686],
        "exact": [0.8742487910, 0.0606328977, -0.3184787686],
    }
    for M, expected in table.items():
        row = printed_row(run.stdout, M)
        assert [row[0], row[1], row[5]] == pytest.approx(expected, abs=2e-10, rel=0)
    assert "L2 error ~ exp(-" in run.stdout
    with Path("outputs/paper-1-convergence.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["M"] for row in rows] == ["8", "16", "32", "64"]
    assert float(rows[-1]["l2_error"]) < 1e-9
    assert [is_derived(path) for path in Path("outputs").iterdir()] == [True, True]


def test_it_prints_the_papers_third_table():
    run = wavebie(*SWEEP, CONFIGS / "paper-3.yaml", "--M", "32,16", "--N", "10, 20", "-o", "a.b")
    # From Table 3 of Chapko and Mindrinos.
    for keys, expected in {
        ("10", "16"): [0.0834968169, 0.8426917166, 2.6020748549],
        ("20", "32"): [0.0858239138, 0.8398249923, 2.6046127580],
    }.items():
        assert printed_row(run.stdout, *keys) == pytest.approx(expected, abs=2e-10, rel=0)
    assert "the finest run" in run.stdout
    assert {path.name for path in Path().iterdir()} == {"a.b.csv", "a.b.png"}


def test_it_prefers_case_yaml_and_sweeps_its_tolerance():
    write_case("case.yaml", title="$\\unknown_{ title")
    run = wavebie(*SWEEP, "--json")
    assert "case.yaml" in run.stderr
    summary = strict_json(run.stdout)
    assert (summary["axis"], summary["reference"]) == ("tolerance", "finest")
    *coarse, finest = summary["runs"]
    assert len(coarse) >= 2
    assert all(run["max_error"] < run["tolerance"] for run in coarse)
    assert finest["max_error"] is None


@pytest.mark.parametrize(
    "options",
    [
        "paper-3 --M 8",
        "paper-1 --set M=16 --N 2,9",
        "paper-1 --set M=16 --kappa 0.5,1",
        "paper-3 --set receivers=null --M 8,16",
        "paper-3 --set boundary.data=0*t --M 8,16",
        "paper-1 --set N=30 --M 4,8",
    ],
)
def test_unusual_sweeps_draw_and_print(options, recwarn):
    name, *rest = options.split()
    run = wavebie(*SWEEP, CONFIGS / f"{name}.yaml", *rest, "-o", "study.png")
    assert "L2 error" in run.stdout
    assert is_derived(Path("study.png"))
    # Python hides deprecations from users, such as those that pyparsing gives an older Matplotlib.
    shown = [warning for warning in recwarn if not issubclass(warning.category, DeprecationWarning)]
    assert not [warning for warning in shown if issubclass(warning.category, UserWarning)]


def test_a_missed_tolerance_exits_with_3():
    run = wavebie(*SWEEP, write_case(M=4), "--tolerance", "1e-3", "--quiet", status=3)
    assert "above the tolerance" in run.stderr


def test_a_foreign_table_is_found_before_the_runs(monkeypatch):
    monkeypatch.setattr("wavebie.studies.sweep.solve", lambda *_: pytest.fail("it solved"))
    Path("mine.csv").write_text("a,b\n")
    assert "--force" in wavebie(*SWEEP, "-o", "mine", status=2).stderr
