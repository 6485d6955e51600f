"""Sources that fire in turn, against each one solved alone."""

import numpy as np
import pytest

import wavebie
from wavebie.planning.meshing import Meshing

PULSE = {"type": "ricker", "frequency": 0.7}
POINTS = [[-1.2, 0.9], [0.4, 1.6]]
RECEIVERS = [[1.1, 0.7], POINTS[0]]
DISK = {"shape": "circle", "radius": 0.3, "center": [0, 0.5]}
IN_TIME = {"time": {"end": 4, "samples": 41}}
TONES = {"harmonic": [0.6, 0.9]}
PATCHED = {
    "boundary": {"type": "impedance", "admittance": 0.5},
    "patches": [{"from": -0.5, "to": 0.5, "boundary": "hard"}],
}
SCENES = {
    "walls": {"curve": DISK, **IN_TIME},
    "skeleton": {
        "curves": [DISK, {**DISK, "center": [0.9, -0.2]}],
        "solver": "hierarchical",
        "M": 26,
        **IN_TIME,
    },
    "laguerre": {"curve": DISK, "kappa": 3, "N": 60, "M": 14, "time": [3, 4], "tolerance": 1e-2},
    "medium": {"curve": {**DISK, "inside": {"c": 0.7}}, **IN_TIME},
    "far field": {"curve": DISK, "ground": {}, "far_field": [30, 100], **TONES},
    "on soft ground": {
        "ground": {
            "y": 0.9,
            "boundary": "soft",
            "patches": [{"from": -1.5, "to": -1, "boundary": "hard"}],
        },
        "receivers": [[1, 1.5]],
        "harmonic": [0.3],
        "tolerance": 1e-2,
    },
    "iterative": {"curve": DISK, "solver": "iterative", **TONES},
    "patched ground": {"ground": PATCHED, "harmonic": [0.6]},
}


def case_with(scene):
    """The last source is far fainter than the others, and must be as accurate."""
    signal = {} if "harmonic" in scene else {"signal": "t^8*exp(-3*t)" if "N" in scene else PULSE}
    sources = [
        {"type": "point", "positions": POINTS, **signal},
        {"type": "plane", "directions": [-70], "amplitude": 1e-9, **signal},
    ]
    common = {"domain": "exterior", "receivers": RECEIVERS, "tolerance": 1e-3, **scene}
    alone = [{"type": "point", "position": point, **signal} for point in POINTS]
    alone.append({"type": "plane", "direction": -70, "amplitude": 1e-9, **signal})
    return {**common, "sources": sources, "shots": "each"}, [
        {**common, "sources": [s]} for s in alone
    ]


def apart(first, second):
    return np.nanmax(abs(first - second)) / np.nanmax(abs(second))


@pytest.mark.parametrize("name", SCENES)
def test_each_shot_is_its_source_alone(name, tmp_path):
    case, singles = case_with(SCENES[name])
    wavebie.solve(case, workers=1, output=tmp_path / "shots.h5")
    result = wavebie.load_result(tmp_path / "shots.h5")
    assert result.within_tolerance
    assert result.error_estimate == result.shots.error_estimate.max()
    assert len(result.receivers.total) == len(result.shots) == 3
    for number in range(3):
        shot, alone = result.shot(number), wavebie.solve(singles[number], workers=1)
        allowed = shot.error_estimate + alone.error_estimate
        assert apart(shot.receivers.scattered, alone.receivers.scattered) <= allowed
        assert np.array_equal(np.isnan(shot.receivers.total), np.isnan(alone.receivers.total))
        assert apart(shot.receivers.total, alone.receivers.total) <= 2 * result.tolerance
        if result.far_field:
            assert apart(shot.far_field.pattern, alone.far_field.pattern) <= allowed
        again = wavebie.evaluate(shot, workers=1)
        assert apart(again.receivers.scattered, shot.receivers.scattered) <= 1e-4


@pytest.mark.parametrize("scene", [IN_TIME, TONES])
def test_shots_add_up_to_the_sources_together(scene, tmp_path):
    grid = {"x": [-1, 1, 9], "y": [-1, 1, 7], **({"times": [3, 4]} if scene is IN_TIME else {})}
    case = case_with({"curve": DISK, **scene, "tolerance": 1e-6})[0]
    each = wavebie.solve(case, workers=1)
    each = wavebie.evaluate(each, snapshots=grid, output=tmp_path / "each.h5", workers=1)
    together = wavebie.solve({**case, "shots": "together", "snapshots": grid}, workers=1)
    assert together.shots is None
    assert each.snapshots.total.shape == (3, 2, 7, 9)
    assert apart(each.snapshots.total.sum(axis=0), together.snapshots.total) < 1e-5
    picked = wavebie.evaluate(tmp_path / "each.h5", shot=1, workers=1)
    assert apart(picked.snapshots.total, each.shot(1).snapshots.total) < 1e-9


def test_shots_share_their_field_on_a_vertex_and_beside_a_wall():
    box = {"shape": "rectangle", "width": 0.6, "height": 0.4, "center": [0, 0.2]}
    places = [[0.3, 0.4], [0.3, 0], [0, 0.41], [2, 1]]
    scene = {"curve": box, "ground": {}, "receivers": places, "harmonic": [0.5], "tolerance": 0.01}
    result = wavebie.solve(case_with(scene)[0], workers=1)
    for number in (1, 2):
        shot = result.shot(number)
        assert apart(shot.receivers.total, wavebie.evaluate(shot).receivers.total) < 1e-9


def test_an_array_that_hears_itself_is_reciprocal():
    array = {"line": {"from": [-1, 1.5], "to": [1, 1.5], "count": 4}}
    source = {"type": "point", "positions": array, "signal": PULSE}
    case = {"domain": "exterior", "curve": {**DISK, "center": [0.4, 0.3]}, "boundary": "soft"}
    result = wavebie.solve({**case, "sources": source, "receivers": array, "shots": "each"})
    scattered, total = result.receivers.scattered, result.receivers.total
    assert apart(scattered, scattered.transpose(2, 1, 0)) < 2e-6
    assert np.array_equal(np.isnan(total).any(axis=1), np.eye(4, dtype=bool))
    (note,) = result.warnings
    assert "its echo in the scattered field" in note


@pytest.mark.parametrize("scene", [IN_TIME, TONES])
def test_a_miss_in_one_shot_is_not_hidden_by_a_loud_one(scene):
    signal = {} if scene is TONES else {"signal": PULSE}
    sources = [
        {"type": "plane", "direction": 0, **signal},
        {"type": "point", "position": [0.33, 0.5], "amplitude": 1e-9, **signal},
    ]
    case = {"domain": "exterior", "curve": DISK, "receivers": [[-1, 1]], "M": 12, **scene}
    with pytest.warns(wavebie.AccuracyWarning, match="in shot 1, the estimated error"):
        result = wavebie.solve({**case, "sources": sources, "shots": "each", "tolerance": 1e-3})
    assert [result.shot(i).within_tolerance for i in (0, 1)] == [True, False]
    assert not result.within_tolerance


def test_an_interrupted_run_resumes_every_shot(tmp_path, monkeypatch, caplog):
    from wavebie.solver.engine import Engine

    def interrupt(self, stage, done, total):
        if done:
            raise KeyboardInterrupt

    case = case_with(SCENES["walls"])[0]
    with monkeypatch.context() as patch:
        patch.setattr(Engine, "advance", interrupt)
        with pytest.raises(KeyboardInterrupt):
            wavebie.solve(case, output=tmp_path / "run.h5", workers=1)
    resumed = wavebie.solve(case, output=tmp_path / "run.h5", workers=1)
    assert "resuming" in caplog.text
    assert np.array_equal(resumed.receivers.scattered, wavebie.solve(case).receivers.scattered)


@pytest.mark.parametrize(
    ("directions", "expected"),
    [({"count": 4}, [0, 90, 180, 270]), ({"from": -30, "to": 30, "count": 3}, [-30, 0, 30])],
)
def test_directions_stand_for_separate_waves(directions, expected):
    case, wave = {"domain": "exterior", "curve": "kite"}, {"type": "plane", "signal": PULSE}
    many = wavebie.load_case({**case, "sources": {**wave, "directions": directions}})
    listed = wavebie.load_case({**case, "sources": [{**wave, "direction": d} for d in expected]})
    assert many.problem.sources == listed.problem.sources
    assert many.document == listed.document


POINT = {"type": "point", "signal": PULSE}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sources": {**POINT, "position": [2, 0], "positions": POINTS}}, "keep one of the two"),
        ({"sources": {**POINT, "positions": []}}, "the list is empty"),
        ({"sources": {**POINT, "directions": [0]}}, "goes with type: plane"),
        ({"sources": {**POINT, "positions": {"ring": {"radius": 2, "count": 10_001}}}}, "limit"),
        ({"boundary": {"type": "soft", "data": "t^4"}}, "only 'sources' can fire alone"),
        ({"initial": {"velocity": "exp(-x^2 - y^2)"}}, "only 'sources' can fire alone"),
    ],
)
def test_slips_are_refused(keys, words):
    with pytest.raises(wavebie.CaseError, match=words):
        wavebie.load_case({**case_with(SCENES["walls"])[0], **keys})


def test_refinement_follows_the_worst_shot(monkeypatch):
    """A coarse first attempt is enough for the far source, and not for the one beside the wall."""
    counts = Meshing.counts
    monkeypatch.setattr(Meshing, "counts", lambda self, level: counts(self, level - 1))
    sources = {"type": "point", "positions": [[-2, 0.5], [0.34, 0.5]], "signal": PULSE}
    case = {"domain": "exterior", "curve": DISK, "receivers": [[0.31, 0.55]], "tolerance": 1e-4}
    result = wavebie.solve({**case, **IN_TIME, "sources": sources, "shots": "each"}, workers=1)
    assert result.within_tolerance
