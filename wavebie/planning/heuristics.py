"""The guesses from which a resolution is planned, each with its reason.

None of them is trusted: the error is measured afterwards, and a bad guess only costs time.
All are free of units. A constant stands above the first function that uses it.
`accuracy` is an error relative to the size of the field on the walls. An e-fold is a factor of e,
and `digits` counts e-folds. The check is the second solve, from which the error is estimated.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wavebie.arrays import Complex, Real, evenly
from wavebie.fields.discretisation import Discretisation
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.graph.network import GROUND
from wavebie.geometry.nodes.clearance import clearance
from wavebie.geometry.nodes.spacing import SHARP, Demand, Layout
from wavebie.physics.boundary import CoefficientData, FormulaData, SourceTrace
from wavebie.physics.profiles import formula_profile
from wavebie.physics.sources import PlaneWave
from wavebie.physics.spectrum import Spectrum
from wavebie.planning import thresholds
from wavebie.planning.setup import Setup
from wavebie.synthesis.frequency import FILTER_SAFETY, LOWER_CUT, SPARE, Frequencies
from wavebie.synthesis.laguerre import Laguerre
from wavebie.synthesis.subbands import Subband
from wavebie.synthesis.transform import Transform

# ---- Space

# The wrap-around error is planned this many times below the accuracy. It appears twice in the
# difference of two solves, and should be a small part of that difference.
_WRAP_FACTOR = 90
# Largest factor of growth, in a signal being faded out, that the damping allows for.
_MOST_GROWTH = 1e8


def planned_accuracy(setup: Setup, plan: Frequencies) -> float:
    """What the damping was chosen for, so that a stored case is treated as its solve was."""
    growth = min(setup.spectrum.growth(), _MOST_GROWTH)
    implied = float(f"{_WRAP_FACTOR * growth * math.exp(-plan.damping * plan.period):.6g}")
    return min(max(implied, thresholds.FINEST), setup.tolerance)


def evaluation(setup: Setup, plan: Frequencies) -> float:
    """The accuracy to which potentials are integrated."""
    return planned_accuracy(setup, plan) / thresholds.EVALUATION_MARGIN


# Radii, in nodes, of the local quadrature for the logarithm. The short one is a third cheaper.
_SHORT_STENCIL, _LONG_STENCIL = 8, 12
# Finest accuracy at which the short stencil is used; the damping amplifies its error.
_FINEST_FOR_SHORT_STENCIL = 1e-5


def stencil_radius(setup: Setup, plan: Frequencies) -> int:
    """The radius, in nodes, of the local rule for the logarithm."""
    is_loose = planned_accuracy(setup, plan) >= _FINEST_FOR_SHORT_STENCIL
    return _SHORT_STENCIL if is_loose else _LONG_STENCIL


# Relative errors of the matrix entries, which adding nodes does not reduce.
_SHORT_STENCIL_ERROR, _LONG_STENCIL_ERROR, _LAGUERRE_TABLE_ERROR = 2e-9, 5e-14, 2e-12


def rounding(setup: Setup, transform: Transform) -> float:
    """The error of the rule for the logarithm and of the Bessel functions; both solves share it."""
    if not isinstance(transform, Frequencies):
        return _LAGUERRE_TABLE_ERROR  # these solves share their tables too
    is_short = stencil_radius(setup, transform) == _SHORT_STENCIL
    return _SHORT_STENCIL_ERROR if is_short else _LONG_STENCIL_ERROR


# Usual ratio of the node counts of a solve and its check. It is large enough to show the error if
# the order of convergence is at least 1.1.
_GRADED_STEP = 1.3
_SHORT_STEP = 1.17  # A smaller ratio of node counts, which needs an order of at least 2.
_MANY_NODES = 200  # Nodes on a curve above which `_SHORT_STEP` saves enough time to be considered.
# Nodes in the scene above which analytic curves also take a smaller step.
_MANY_IN_SCENE = 3 * _MANY_NODES
# `_SHORT_STEP` also needs a curve to have this many times the nodes that its corners alone need.
_MOSTLY_WAVES = 3
# A curve counts as analytic if, in an FFT of its velocity at `_ANALYTIC_SAMPLES` points, all
# coefficients from `_ANALYTIC_ORDER` on are below `_ANALYTIC_LEVEL` times the largest.
_ANALYTIC_SAMPLES, _ANALYTIC_ORDER, _ANALYTIC_LEVEL = 1024, 400, 1e-13
# Each pair is, for an analytic curve: the e-folds by which one step should cut the error, and the
# largest ratio of node counts. The second pair is for scenes above `_MANY_IN_SCENE`.
_ANALYTIC_STEP, _ANALYTIC_STEP_IF_MANY = (1.7, 1.25), (0.85, 1.12)


def node_step(setup: Setup, demand: Demand, index: int, layout: Layout, nodes: float) -> float:
    """The ratio of nodes between two solves, such that the finer has under 3/4 of the error.

    Where the scene has many `nodes`, a longer step than that needs would cost much time.
    """
    problem = setup.problem
    if len(layout) == 1 and layout[0].orders == (1, 1):
        (arc,), data = problem.scene.curves[index].arcs, problem.conditions[index].data
        if not arc.knots and not isinstance(data, FormulaData | CoefficientData):
            spectrum = abs(np.fft.fft(arc.at(np.arange(_ANALYTIC_SAMPLES) / _ANALYTIC_SAMPLES, 1)))
            if spectrum[_ANALYTIC_ORDER:-_ANALYTIC_ORDER].max() < _ANALYTIC_LEVEL * spectrum.max():
                # Convergence is exponential here, and the error is already about exp(-digits).
                gain, longest = _ANALYTIC_STEP_IF_MANY if nodes > _MANY_IN_SCENE else _ANALYTIC_STEP
                return min(1 + gain / _digits(setup), longest)
    wanted, floor = (sum(getattr(arc, name) for arc in layout) for name in ("wanted", "floor"))
    # If most nodes are there for waves and gaps, which converge exponentially, the corners get far
    # more than they need. The short step is then safe, unless an output is within about one node
    # spacing of a corner.
    few = wanted <= max(_MANY_NODES, _MOSTLY_WAVES * floor)
    if few or setup.exponent < 1 or setup.outputs.frames:
        return _GRADED_STEP
    # The tip of a wedge converges at order 2, which would leave the short step no margin.
    if any(
        curve.turns[1 - curve.closed : -1].max(initial=0.0) > SHARP
        for curve in problem.scene.curves
    ):
        return _GRADED_STEP
    return _SHORT_STEP if _to_corners(setup) * demand.per_length > 1 else _GRADED_STEP


_HIGHEST_ORDER = 8  # Highest polynomial order of the grading of nodes towards a corner.


def known_order(setup: Setup) -> float:
    """The best order of convergence in space that the strongest junction of media allows."""
    return 2 * _HIGHEST_ORDER * setup.exponent


# Safety factor on the error at a junction of media. That error depends on the distances of the
# nearest nodes, which vary like the eighth power of the node counts, so rounding the counts can
# change it by half between a solve and its check.
_JUNCTION_MARGIN = 3.0


def junction_safety_factor(setup: Setup) -> float:
    """A factor on the usual safety, where media meet in a singularity too strong for the grading.

    A field like `r^α` converges at order `pα` beside its vertex and twice that far from it.
    """
    order = known_order(setup) / (2 if _outputs_are_close(setup, 0.0) else 1)
    return max(1.0, _JUNCTION_MARGIN / thresholds.SAFETY / (_GRADED_STEP**order - 1))


# Nodes are planned for a tolerance of at most exp(-this). A looser one would save too few nodes to
# be worth the risk of a second attempt.
_FEWEST_E_FOLDS = 4.0


def _digits(setup: Setup) -> float:
    """The e-folds of accuracy that the nodes are planned for: one more than the tolerance has."""
    return max(-math.log(setup.tolerance), _FEWEST_E_FOLDS) + 1


_FEW_ARCS = 16  # In a scene with fewer arcs or curves than this, spare nodes cost little.
# Factors on the nodes per length and per radian if an output is close to a wall, where the error of
# the density does not average out.
_CLOSE_PER_LENGTH, _CLOSE_PER_RADIAN = 1.2, 1.7
_FAR_PER_RADIAN = 1.3  # Factor on the nodes per radian if all outputs are far from the walls.
# The factor used instead among many curves, where spare nodes cost more.
_FAR_PER_RADIAN_IF_MANY = 1.05
# Factors on the nodes for point sources and for corners if all outputs are far from the walls.
_FAR_PER_SOURCE, _FAR_PER_CORNER = 0.8, 0.75
_GAP_MARGIN = 1.2  # Factor on the e-folds of accuracy asked of the quadrature across a gap.
# The errors of the gaps that a wave passes add up. Beyond `_FEW_GAPS` of them, each gap is planned
# for `_MANY_GAPS_MARGIN * ln(gaps / _FEW_GAPS)` more e-folds.
_FEW_GAPS, _MANY_GAPS_MARGIN = 8, 1.8
# `a`, `b` and `c` in the nodes for a right angle, `a digits + b exp(digits / c)`, fitted on
# squares. The second term is there because the error falls only like a power of the nodes.
_CORNER_PER_DIGIT, _CORNER_FACTOR, _CORNER_RATE = 2.2, 3, 7.5
# Nodes on a screen per e-fold of accuracy. The grading at free ends converges exponentially.
_SCREEN_PER_DIGIT = 0.7
_SPACING_GROWTH = 0.15  # Largest relative change of the spacing from one node to the next.
_WARP_SMOOTHING = 3.5  # Width, in nodes, of the Gaussian that smooths an uneven spacing.
_WARP_GAIN = 1.15  # Nodes are spaced unevenly only if even spacing needs this many times more.
# A few corners get a hundred times the accuracy that they need, since that costs little. Beyond
# `_FEW_ARCS` corners, each keeps the fraction `(_FEW_ARCS / corners) ** this` of its nodes.
_CORNER_SHARE_POWER = 0.3
# Smallest fraction of its nodes that a corner keeps, with outputs close to a wall and without.
_LEAST_SHARE_IF_CLOSE, _LEAST_SHARE_IF_FAR = 0.7, 0.45


def demand(setup: Setup, wavenumber: float) -> Demand:
    """The required densities of nodes, when the wave matters up to `wavenumber`."""
    digits = _digits(setup)
    # Far from a wall the errors of the density average out, and half its modes are enough.
    close = _outputs_are_close(setup, wavenumber)
    curves = setup.problem.scene.curves
    corners = sum(len(curve.arcs) for curve in curves if not curve.periodic)
    far_per_radian = _FAR_PER_RADIAN if len(curves) < _FEW_ARCS else _FAR_PER_RADIAN_IF_MANY
    for_many_gaps = _MANY_GAPS_MARGIN * math.log(max(_gaps_passed(setup) / _FEW_GAPS, 1))
    per_corner = _CORNER_PER_DIGIT * digits + _CORNER_FACTOR * math.exp(digits / _CORNER_RATE)
    share = (_FEW_ARCS / max(corners, 1)) ** _CORNER_SHARE_POWER
    least_share = _LEAST_SHARE_IF_CLOSE if close else _LEAST_SHARE_IF_FAR
    return Demand(
        # The quadrature needs at least two nodes per wavelength. That is enough at the top of the
        # band, where the spectrum is weak.
        per_length=wavenumber / math.pi * (_CLOSE_PER_LENGTH if close else 1.0),
        # A singularity at distance d costs exp(-2πd/h) in a quadrature, exp(-πd/h) in a density.
        per_radian=digits / (2 * math.pi) * (_CLOSE_PER_RADIAN if close else far_per_radian),
        per_gap=(_GAP_MARGIN * digits + for_many_gaps) / (2 * math.pi),
        per_source=digits / math.pi * (1.0 if close else _FAR_PER_SOURCE),
        per_corner=per_corner * (1.0 if close else _FAR_PER_CORNER),
        per_screen=_SCREEN_PER_DIGIT * digits + 2,
        corner_order=_corner_order(setup, digits, close),
        digits=digits,
        growth=_SPACING_GROWTH,
        smoothing=_WARP_SMOOTHING,
        warp_gain=_WARP_GAIN,
        sources=tuple(setup.problem.singular_points),
        corner_node_fraction=float(np.clip(share, least_share, 1)),
    )


def _gaps_passed(setup: Setup) -> float:
    """Roughly how many gaps between bodies a wave goes through, each of which adds its error."""
    scene, way = setup.problem.scene, setup.problem.c * (setup.end - setup.origin)
    bodies = len(scene.curves)
    return min(bodies, math.sqrt(bodies) * way / scene.size) if bodies and way else bodies


# Maximum number of jumps in one curve's data that get graded nodes; each takes about thirty.
_MOST_CUTS = 64
_FEWEST_PER_ARC = 8  # With fewer nodes than this on an arc, grading does more harm than good.
# A receiver within this fraction of a curve's size from it needs graded nodes at jumps in the data.
_CLOSE_TO_JUMP = 0.05


def cuts(setup: Setup) -> tuple[tuple[float, ...], ...]:
    """For each curve, the values of `s` to crowd nodes towards as if they were corners.

    The field is singular where boundary data jumps. Far from a separate wall the projected data
    gives it on even nodes, but close by those converge only like their spacing.
    """
    problem, outputs, case = setup.problem, setup.outputs, setup.case
    found: list[list[float]] = [[] for _ in case.M]
    for index, outline, side, condition in problem.stretches:
        if isinstance(condition.data, FormulaData) and case.method != "laguerre":
            near = _CLOSE_TO_JUMP * outline.size
            close = outputs.frames or _gap(outputs.receivers, outline) < near
            if problem.has_whole_curves and not close:
                continue
            sharp = formula_profile(condition.data.expression, outline, side, setup.end).sharp
            # A cut at a corner adds no arc. It only makes the density of a soft wall be
            # interpolated locally there.
            soft = condition.kind == "dirichlet"
            marked = outline.curve.periodic or (soft and problem.has_whole_curves)
            joints = outline.curve.joints[: 0 if marked else None]
            found[index] += np.setdiff1d(sharp, joints).tolist()
    return tuple(
        tuple(places * (len(places) <= min(_MOST_CUTS, 2 * (M or math.inf) / _FEWEST_PER_ARC - 1)))
        for places, M in zip(found, case.M, strict=True)
    )


def _gap(points: Complex, outline: Outline) -> float:
    """Roughly the distance from the nearest of the points to a curve."""
    return float(clearance(outline, points - outline.curve.origin)[0].min(initial=math.inf))


# A receiver within this fraction of a curve's size from a corner counts as on it.
_ON_CORNER = 1e-3
# A field like `r^α` with `α` below this, the value at a screen's tip, gets the highest grading.
_STRONG_SINGULARITY = 0.5
# E-folds of accuracy from which `_HIGHEST_ORDER` is used, with outputs close to a wall and without.
_HIGHEST_FROM_IF_CLOSE, _HIGHEST_FROM_IF_FAR = 14, 18
_CLOSE_ORDER = 6  # Order of the grading at corners if an output is close to a wall.
_FAR_ORDER = 3  # Order of the grading at corners if all outputs are far from the walls.
# The order that replaces `_FAR_ORDER` from `_FINE_FROM` e-folds of accuracy on.
_FINE_FAR_ORDER, _FINE_FROM = 5, 10.5


def _corner_order(setup: Setup, digits: float, close: bool) -> int:
    """The field on a corner converges at well under half the order of the far field."""
    # On a corner the error is proportional to the square root of the distance to the first node.
    on_corner = _to_corners(setup, relative=True) < _ON_CORNER
    many_digits = digits >= (_HIGHEST_FROM_IF_CLOSE if close else _HIGHEST_FROM_IF_FAR)
    if on_corner or setup.exponent < _STRONG_SINGULARITY or many_digits:
        return _HIGHEST_ORDER
    # An odd order makes the quadrature weights smooth through a corner, which helps at blunt ones.
    return _CLOSE_ORDER if close else _FAR_ORDER if digits < _FINE_FROM else _FINE_FAR_ORDER


# To keep planning quick, more receivers than this are sampled, or assumed to be close to a wall.
_MANY_RECEIVERS = 200


def _to_corners(setup: Setup, relative: bool = False) -> float:
    """From the nearest receiver to a corner; if `relative`, in sizes of its curve."""
    receivers = evenly(setup.outputs.receivers, _MANY_RECEIVERS)[:, None]
    gaps = (
        abs(receivers - each.curve.origin - each.curve.corners).min(initial=math.inf)
        / (each.size if relative else 1.0)
        for _, each, _, _ in setup.problem.stretches
        if not each.curve.periodic
    )
    return min(gaps, default=math.inf)


# An output is close to a curve if its distance is below both `_CLOSE_SHARE` times the curve's size
# and `_CLOSE_RADIANS` of the wave, which is about a wavelength.
_CLOSE_SHARE, _CLOSE_RADIANS = 0.1, 6


def _outputs_are_close(setup: Setup, wavenumber: float) -> bool:
    receivers = setup.outputs.receivers
    radians = _CLOSE_RADIANS / wavenumber if wavenumber else math.inf
    if setup.outputs.frames is not None or len(receivers) > _MANY_RECEIVERS:
        return True
    outlines = setup.problem.scene.outlines
    if setup.problem.ground:
        outlines += tuple(each.outline for each in setup.problem.stretches if each.curve == GROUND)
    return any(_gap(receivers, each) < min(_CLOSE_SHARE * each.size, radians) for each in outlines)


# With no known rate of convergence, refine by one step if the error is within this factor of the
# target.
_NEAR_MISS = 10
_LEAST_JUMP = 1.25  # Least factor on the nodes if no rate is known and the miss is larger.
# Above the relative error `_GROSS_ERROR` no digit is right, and the least factor is larger.
_GROSS_ERROR, _LEAST_JUMP_IF_GROSS = 0.1, 1.5
# Cap on the e-folds still needed over those last gained. It keeps a power from overflowing.
_MOST_EXTRAPOLATION = 20
# A refinement by fewer steps than this is rounded to one, which reuses the last solve as its check.
_STEPS_ROUNDED_TO_ONE = 1.6
_MOST_SCALE = 2.5  # Largest factor on the nodes; a rate from two attempts is not trusted further.


def next_scale(history: Sequence[tuple[float, float]], target: float, step: float) -> float:
    """By what to multiply the nodes, given (factor so far, error) of the failed attempts."""
    scale, error = history[-1]
    if len(history) < 2 or error >= history[-2][1]:
        least = _LEAST_JUMP_IF_GROSS if error > _GROSS_ERROR else _LEAST_JUMP
        return step if error < _NEAR_MISS * target else max(step**2, least)
    before, worse = history[-2]
    gain = max(math.log(error / target), 0) / math.log(worse / error)
    if_exponential = 1 + (1 - before / scale) * gain
    if_algebraic = (scale / before) ** min(gain, _MOST_EXTRAPOLATION)
    needed = math.sqrt(if_exponential * if_algebraic)
    return step if needed < step**_STEPS_ROUNDED_TO_ONE else min(needed, _MOST_SCALE)


# ---- The frequency method

# Finest tolerance at which the iterative solver is chosen. Its matrix has two digits fewer than the
# dense solver's.
_FINEST_ITERATIVE = 1e-9
# With fewer curves than this, the hierarchical solver has too little to compress.
_FEWEST_FOR_TREE = 8


def solvers(setup: Setup) -> list[str]:
    """Those whose costs are worth comparing."""
    able = setup.able_solvers
    if setup.case.solver != "auto":
        return [setup.case.solver if setup.case.solver in able else "dense"]
    left_out = {
        "iterative": setup.tolerance < _FINEST_ITERATIVE,
        "hierarchical": len(setup.case.M) < _FEWEST_FOR_TREE,
    }
    return [solver for solver in able if not left_out.get(solver)]


# Relative rounding error of a solve. Undoing the damping multiplies it by exp(damping × span).
_SOLVE_ROUNDING = 3e-14
# E-folds by which the damping may always amplify errors, even at an accuracy near rounding.
_LEAST_AMPLIFICATION = 4.0
# Least ratios of the Fourier period to the run's length: in general, for a solver with errors above
# rounding, and for a filtered band. A longer period needs less damping but more frequencies.
_LEAST_PERIOD, _LEAST_PERIOD_IF_NOISY, _LEAST_PERIOD_IF_FILTERED = 1.12, 1.28, 1.5
_MOST_PERIOD = 5.0  # Largest ratio of period to run length that is chosen to limit the damping.
_BAND_MARGIN = 10  # A signal's band ends where its spectrum is this many times below the accuracy.
# An unfiltered band may end where the damped spectrum has fallen to this many times the accuracy.
_SHARP_END_LEVEL = 1.5
# A signal has a steep edge if its top frequency exceeds `_STEEP_OVER_BULK` times `Spectrum.bulk`
# and turns through more than `_STEEP_RADIANS` during the run.
_STEEP_OVER_BULK, _STEEP_RADIANS = 20, 6000
# The first attempt's filter keeps at most this many times `Spectrum.bulk`. Refinement may widen it.
_FIRST_FILTER = 2.5
# Fewest frequencies in an unfiltered band, so that the contribution of its end can be measured.
_FEWEST_SHARP = 12
# Fewest frequencies in a filtered band, to hold both its filter and the check's.
_FEWEST_FILTERED = 96


def frequencies(
    spectrum: Spectrum,
    origin: float,
    end: float,
    accuracy: float,
    noisy: bool = False,
    stretch: float = 1.0,
) -> Frequencies:
    """The period, damping and band. `noisy` is for a solver whose errors are above rounding."""
    span = end - origin
    fading = math.log(_WRAP_FACTOR * min(spectrum.growth(), _MOST_GROWTH) / accuracy)
    bearable = max(math.log(accuracy / _SOLVE_ROUNDING), _LEAST_AMPLIFICATION)
    least = _LEAST_PERIOD_IF_NOISY if noisy else _LEAST_PERIOD
    ratio = stretch * max(least, min(fading / bearable, _MOST_PERIOD))
    plan = Frequencies(origin, end, ratio * span, fading / (ratio * span), 0)
    needed = spectrum.band(accuracy / _BAND_MARGIN)
    sharp = spectrum.band(_SHARP_END_LEVEL * accuracy, plan.damping) / (1 - SPARE)
    # The band of a steep edge does end, but so far out that a filter is cheaper.
    steep = needed > _STEEP_OVER_BULK * spectrum.bulk() and needed * span > _STEEP_RADIANS
    # A filtered band must be twice what is needed, since the check's filter passes only half.
    if (sharp < 2 * needed and not steep) or needed == 0:
        return with_band(plan, sharp if needed else 0, _FEWEST_SHARP)
    period = max(ratio, _LEAST_PERIOD_IF_FILTERED * stretch) * span
    plan = replace(plan, period=period, damping=fading / period, filtered=True)
    plan = with_band(plan, 2 * min(needed, _FIRST_FILTER * spectrum.bulk()), _FEWEST_FILTERED)
    return within_samples(spectrum, plan)


_FEWEST_RECORDED = 32  # Fewest frequencies left by the Nyquist limit, for runs of very few samples.


def within_samples(spectrum: Spectrum, plan: Frequencies) -> Frequencies:
    """The band, cut at the Nyquist frequency of recorded signals."""
    most = spectrum.nyquist() * plan.period / (2 * math.pi)
    return replace(plan, count=int(min(plan.count, max(most, _FEWEST_RECORDED))))


def with_band(plan: Frequencies, top: float, fewest: int) -> Frequencies:
    return replace(plan, count=max(fewest, math.ceil(top * plan.period / (2 * math.pi)) + 1))


def wider(plan: Frequencies, factor: float) -> Frequencies:
    """A band that is `factor` times as wide."""
    return replace(plan, count=math.ceil(plan.count * factor))


# The end of an unfiltered band starts at this fraction of its top. The spectrum there is compared
# with the spectrum beyond the band.
_LAST_STRETCH = 0.9
# A height, or an area, of the spectrum counts as noise if it is this many times below the accuracy.
_NOISE_LEVEL, _NOISE_AREA = 100, 1000
# Safety factor on the spectrum beyond a filter, since the scene changes the signal's spectrum.
_TAIL_MARGIN = 2.0
# Cap on the ratio of successive stretches of the spectrum, so that their geometric sum is finite.
_SLOWEST_DECAY = 0.9


def band_tail_ratio(spectrum: Spectrum, plan: Frequencies, accuracy: float) -> float:
    """By how much the measured error of the band's end may understate what lies beyond it."""
    high = plan.cut_off if plan.filtered else plan.top
    low = high * (LOWER_CUT if plan.filtered else _LAST_STRETCH)
    ratio = spectrum.tail_ratio(low, high, accuracy / _NOISE_LEVEL)
    if plan.filtered:
        # The measured error assumes a signal with a jump. A smoother one has less beyond the
        # filter.
        tail = spectrum.tail_area(LOWER_CUT * high, high, accuracy / _NOISE_AREA)
        return ratio * min(_TAIL_MARGIN * max(tail, 1.0) / FILTER_SAFETY, 1.0)
    # Stretches as wide as the measured one follow it in a geometric series.
    decay = min(spectrum.decay(high * (1 - plan.spare / plan.count), high), _SLOWEST_DECAY)
    return ratio * max(1.0, thresholds.SAFETY * decay / (1 - decay))


def filter_error(setup: Setup, cut_off: float) -> float:
    """Roughly what a filter at this frequency takes from the wavefronts, relative to their peak."""
    problem, spectrum = setup.problem, setup.spectrum
    # The field of a point source falls like ω^(-1/2), and that of a prescribed flux like 1/ω.
    powers = [0.0 if isinstance(source, PlaneWave) else 0.5 for source in problem.sources]
    powers += [0.0] * len(problem.bumps)  # A bump's spectrum is already that of its wave.
    powers += [
        0.5 if isinstance(each.data, SourceTrace) else float(each.kind != "dirichlet")
        for each in problem.all_conditions
        if each.data
    ]
    weakening = (spectrum.bulk() / cut_off) ** min(powers, default=0.0)
    return spectrum.content(LOWER_CUT * cut_off, cut_off) * weakening / 2


_HIGHER_CUTS = 8  # Number of cut-off frequencies tried, in geometric progression.


def error_beyond(setup: Setup, cut_off: float) -> float:
    """The largest `filter_error` of this cut-off and higher ones, which therefore never rises."""
    higher = cut_off / LOWER_CUT ** np.arange(_HIGHER_CUTS)
    return max(filter_error(setup, each) for each in higher.tolist())


# Ratio of successive bands in the search, and so the most that it overshoots.
_WIDENING_STEP = 1.08


def widening(setup: Setup, plan: Frequencies, gain: float) -> float:
    """The factor on a filtered band that divides its error by `gain`, as the spectrum has it."""
    factor, target = 1.0, error_beyond(setup, plan.cut_off) / gain
    while factor <= thresholds.HOPELESS_WIDENING:
        if error_beyond(setup, factor * plan.cut_off) <= target:
            break
        factor *= _WIDENING_STEP
    return factor


_LEVELS = 12  # Number of samples in a search over the spectrum's levels or frequencies.
# The nodes resolve at least this fraction of a filtered band. With less, they alias its highest
# frequencies into the strong ones.
_LEAST_RESOLVED = 0.4
# With distant outputs, content up to this many times the tolerance may be left unresolved by the
# nodes. Only a hundredth of it showed there, measured on a Hann burst.
_UNRESOLVED = 10.0
# In a room the nodes resolve content this many times weaker, since errors are not radiated away.
_ROOM_MARGIN = 20.0


def wavenumber(setup: Setup, plan: Frequencies) -> float:
    """The wavenumber that the nodes must resolve."""
    top = min(setup.spectrum.band(_resolved_level(setup)), plan.top)
    if plan.filtered:
        close = _outputs_are_close(setup, plan.top / setup.problem.c)
        weak = setup.tolerance * (1.0 if close else _UNRESOLVED)
        top = plan.top
        for lower in np.linspace(plan.cut_off, _LEAST_RESOLVED * plan.top, _LEVELS).tolist():
            if filter_error(setup, lower) > weak:
                break
            top = lower
    else:
        level = _resolved_level(setup) / (1.0 if setup.problem.scene.exterior else _ROOM_MARGIN)
        weak = min(setup.spectrum.band(level), plan.top)
        # A narrow-band signal is strong almost up to its top frequency, so it needs a margin.
        top = max(weak, wavenumber_below(setup, top) * setup.problem.c, _above_strong(setup, top))
    return max(top, 2 * plan.damping) / setup.problem.c


def remoteness(setup: Setup) -> float:
    """From the scene's centre to the nearest receiver, in its sizes; 0 if there are snapshots."""
    scene, outputs = setup.problem.scene, setup.outputs
    if outputs.frames or not (len(outputs.receivers) and scene.curves):
        return 0.0
    return float(abs(outputs.receivers - sum(scene.box) / 2).min() / scene.size)


# With all receivers beyond `_REMOTE_FROM` scene sizes, the level that the nodes resolve falls in
# proportion to the distance, by a factor of `_MOST_BEAMING` at most. Measured on a kite, 150 radii
# away.
_REMOTE_FROM, _MOST_BEAMING = 8, 3


def _resolved_level(setup: Setup) -> float:
    """The tolerance, or less if all outputs are far: high frequencies are beamed there, and weigh
    more."""
    return setup.tolerance / float(np.clip(remoteness(setup) / _REMOTE_FROM, 1, _MOST_BEAMING))


_STRONG_LEVEL = 0.3  # A frequency is strong if the spectrum has this fraction of its peak there.
# Each e-fold of accuracy raises the resolved frequency by the fraction `_AIRY_FACTOR /
# radians^(2/3)`, or `_MOST_AIRY_SHARE` at most. Measured on a kite, with long bursts and chirps.
_AIRY_FACTOR, _MOST_AIRY_SHARE = 1.6, 0.06


def _above_strong(setup: Setup, top: float) -> float:
    """The frequency that nodes must resolve for the sake of the strongest ones up to `top`.

    A body's modes die out over a range that is narrower the more radians it has, like Airy's
    function.
    """
    strong = min(setup.spectrum.band(_STRONG_LEVEL), top)
    radians = max(strong * setup.problem.scene.size / setup.problem.c, 1.0)
    share = min(_AIRY_FACTOR * radians ** (-2 / 3), _MOST_AIRY_SHARE)
    return strong * (1 - share * math.log(setup.tolerance))


# Fraction of extra nodes that gains one e-fold of accuracy, on smooth curves and with corners.
# Measured on a kite and on an L-shaped room.
_SHARE_IF_SMOOTH, _SHARE_WITH_CORNERS = 0.022, 0.045


def wavenumber_below(setup: Setup, omega: float) -> float:
    """The wavenumber that nodes must resolve at two to a wavelength, for frequencies up to `omega`.

    Strong frequencies need more than two, and in a room their error grows with every crossing.
    """
    problem = setup.problem
    smooth = all(curve.periodic for curve in problem.scene.curves)
    margin = _SHARE_IF_SMOOTH if smooth else _SHARE_WITH_CORNERS
    way = problem.c * (setup.end - setup.origin)
    crossings = 1.0 if problem.scene.exterior else max(way / problem.scene.size, 1.0)
    levels = np.geomspace(1.0, least := _resolved_level(setup), _LEVELS)
    reached = np.minimum([setup.spectrum.band(level) for level in levels.tolist()], omega)
    return float((reached * (1 + margin * np.log(crossings * levels / least))).max()) / problem.c


# What the window at the top of the band removes must be this many times below the accuracy.
_LAST_WINDOW_MARGIN = 15


def last_frequency(setup: Setup, plan: Frequencies, width: float) -> float:
    """Where a window of this `width` may end a sharp band; only the damping needs it wider."""
    if plan.filtered:
        return math.inf
    # The window removes exp(-x²) of the spectrum x widths below it, where a narrow band is strong.
    least = planned_accuracy(setup, plan) / _LAST_WINDOW_MARGIN
    levels = np.geomspace(1.0, least, _LEVELS).tolist()
    return max(setup.spectrum.band(a) + width * math.sqrt(abs(math.log(a / least))) for a in levels)


_TINY = 1e-30  # Replaces a size of zero in a division.
_FINEST_RESIDUAL = 1e-14  # No solver in double precision reaches a smaller relative residual.
_LOOSEST_COMPRESSION = 1e-2  # Largest relative error allowed to the hierarchical solver.
# The error of compression, once amplified by the damping, may be this many times the wrap-around.
_MOST_OVER_WRAP = 100


def compression(plan: Frequencies, sizes: Real) -> Real:
    """The relative error that the hierarchical solver may make, for data of these relative sizes.

    It is not smooth in the frequency, so the damping amplifies it; but weak frequencies can
    bear more of it.
    """
    share = np.maximum(sizes, _TINY)
    wrap_around = math.exp(-plan.damping * plan.period)
    # At loose tolerances the margin is smaller: accurate compression costs less than a new attempt.
    margin = min(_MOST_OVER_WRAP, (_WRAP_FACTOR * wrap_around) ** -0.5)
    allowed = margin * wrap_around * math.exp(-plan.damping * (plan.end - plan.origin))
    return np.clip(allowed / share, _FINEST_RESIDUAL, _LOOSEST_COMPRESSION)


# Fractions of the accuracy that the iterative solver's residuals may use, in a solve and its check.
_RESIDUAL_SHARE, _CHECK_RESIDUAL_SHARE = 0.1, 0.2
_LOOSEST_RESIDUAL = 0.3  # Largest relative residual, however weak the frequency is.
# Factors on the allowed residual for an impulse response, in a solve and its check. The decay test
# must not mistake residuals for ringing. The check skips that test, so its residual may be larger.
_IMPULSE_FACTOR, _CHECK_IMPULSE_FACTOR = 0.5, 8.0
# In an exterior problem little of the residual lies in the late echoes, which the damping
# amplifies. So it may be larger by `_EXTERIOR_FACTOR / sqrt(accuracy)`, up to `_MOST_EXTERIOR_GAIN`
# times. Both were measured.
_EXTERIOR_FACTOR, _MOST_EXTERIOR_GAIN = 0.2, 8


def residuals(
    setup: Setup, plan: Frequencies, accuracy: float, sizes: Real, checking: bool
) -> Real:
    """The relative residuals that the iterative solver may leave, for data of these relative sizes.

    The damping amplifies them. The check is left rougher, so that the difference shows their error.
    """
    amplified = math.exp(plan.damping * (plan.end - plan.origin))
    # The strong frequencies add in phase at the peak, while their errors add like random numbers.
    together = max(setup.spectrum.bulk() * plan.period / (4 * math.pi) / math.sqrt(plan.count), 1)
    if isinstance(plan, Subband) and plan.impulse:
        together = _CHECK_IMPULSE_FACTOR if checking else _IMPULSE_FACTOR
    elif setup.problem.scene.exterior:
        together *= float(np.clip(_EXTERIOR_FACTOR / math.sqrt(accuracy), 1, _MOST_EXTERIOR_GAIN))
    share = _CHECK_RESIDUAL_SHARE if checking else _RESIDUAL_SHARE
    allowed = accuracy * share * together / amplified
    return np.clip(allowed / np.maximum(sizes, _TINY), _FINEST_RESIDUAL, _LOOSEST_RESIDUAL)


# ---- The Laguerre method

PAPER_DEPTH = 0.08
"""With `κ`, `N` and `M` all fixed, points this share of a curve's size from it get the paper's
plain trapezoid sum, as its tables do. That converges exponentially in `M`, like the density."""
LAGUERRE_SPACING = 18.0
"""The most that `N γ h` may be, with `h` the node spacing, for the recursion to stay accurate.

On an ellipse it held 1e-11 at 18, and 3e-9 at 27."""
LAGUERRE_HOPELESS = 80.0
"""The value of `N γ h` beyond which the recursion is not worth trying."""


# E-folds of accuracy in a double-precision solve. The growth of errors like exp(κt/2) may use up
# those that the tolerance does not need.
_E_FOLDS_OF_ROUNDING = 29
# Bounds on the planned κt/2 at the end of the run.
_LEAST_E_FOLDS_GROWN, _MOST_E_FOLDS_GROWN = 3.0, 16
# Largest κ over `Spectrum.bulk`. A larger κ spends orders on frequencies that the data lacks.
_KAPPA_OVER_BULK = 4
_FEWEST_ORDERS = 20  # Smallest `N` that is planned.
_ORDERS_IF_ABRUPT = 60  # First `N` for data that is not smooth, whose spectrum suggests none.
_ORDER_LEVELS = 9  # Number of levels of the spectrum at which the needed `N` is worked out.
# Fraction of the predicted `N` that is used. The check has more orders, and shows a shortfall.
_ORDER_SHARE = 0.9
_MOST_ORDERS = 1e6  # Keeps `N` finite; it is far more than fits in memory.


def laguerre(setup: Setup) -> Laguerre:
    """`κ` and `N`, where the case leaves them open."""
    case, spectrum, origin = setup.case, setup.spectrum, min(setup.origin, 0.0)
    span, crossing = setup.end - origin, setup.problem.scene.size / setup.problem.speeds[0]
    # Errors grow like exp(κt/2): rounding for smooth data, and truncation itself for abrupt data.
    digits = -math.log(setup.tolerance)
    smooth = _is_smooth(setup)
    spare = min(_E_FOLDS_OF_ROUNDING - digits, _MOST_E_FOLDS_GROWN) if smooth else 0.0
    growth = max(spare, _LEAST_E_FOLDS_GROWN)
    largest = max(_KAPPA_OVER_BULK * spectrum.bulk(), 2 / crossing)
    kappa = case.kappa or min(2 * growth / span, largest)
    N = case.N
    if N is None and (setup.problem.is_fundamental or not smooth):
        N = _FEWEST_ORDERS if setup.problem.is_fundamental else _ORDERS_IF_ABRUPT
    if N is None:
        # Frequency ω at time t needs orders near t (ω²/κ + κ/4), and is damped by exp(-κt/2).
        levels = np.linspace(0, digits + 2, _ORDER_LEVELS)[1:]
        lasting = span + 2 * (digits + 2 - levels) / kappa
        omega = np.array([spectrum.band(math.exp(-level)) for level in levels])
        highest = (lasting * (omega**2 / kappa + kappa / 4)).max()
        N = max(_FEWEST_ORDERS, math.ceil(min(_ORDER_SHARE * highest, _MOST_ORDERS)))
    return Laguerre(origin, setup.end, kappa, N)


# Data is smooth if its spectrum falls to `_SMOOTH_LEVEL` of its peak below the angular frequency
# `_SMOOTH_OVER_BULK * bulk + _SMOOTH_RADIANS / span`.
_SMOOTH_LEVEL, _SMOOTH_OVER_BULK, _SMOOTH_RADIANS = 1e-7, 12, 200


def _is_smooth(setup: Setup) -> bool:
    spectrum, span = setup.spectrum, setup.end - min(setup.origin, 0.0)
    band = spectrum.band(min(setup.tolerance / _BAND_MARGIN, _SMOOTH_LEVEL))
    return band < _SMOOTH_OVER_BULK * spectrum.bulk() + _SMOOTH_RADIANS / span


# Assumed orders of convergence in `N`. The one for smooth data stands for exponential convergence.
_ORDER_IF_SMOOTH, _ORDER_IF_ABRUPT = 20.0, 1.5


def laguerre_order(setup: Setup) -> float:
    """The order at which the series converges in `N`, over one or two lengthenings."""
    return _ORDER_IF_SMOOTH if _is_smooth(setup) else _ORDER_IF_ABRUPT


# Laguerre coefficients below this times the tolerance times the largest one are negligible.
_NEGLIGIBLE_COEFFICIENT = 1e-3


def series_tail_ratio(sizes: Real, series: Laguerre, longer: Laguerre, tolerance: float) -> float:
    """By how much the data's coefficients, of these sizes, rise again beyond the check's."""
    seen, beyond = sizes[series.N : longer.N + 1].max(), sizes[longer.N + 1 :].max(initial=0.0)
    floor = _NEGLIGIBLE_COEFFICIENT * tolerance * sizes.max()
    return max(1.0, beyond / max(seen, floor)) if floor > 0 else 1.0


# The check adds `N + _FEW_ORDERS_MORE` orders, up to `_MOST_DOUBLED`, but at least `N / 2`.
_FEW_ORDERS_MORE, _MOST_DOUBLED = 10, 70


def longer_series(N: int) -> int:
    """The order of the solve that checks one of order `N`."""
    return N + max(N // 2, min(N + _FEW_ORDERS_MORE, _MOST_DOUBLED))


def tail_safety(N: int, longer: int) -> float:
    """Times the swing of the later partial sums, which beside a jump settle like `N^(-1/2)`."""
    return max(thresholds.SAFETY, 1 / (1 - math.sqrt(N / longer)))


def laguerre_spacing(series: Laguerre, c: float) -> float:
    """How far apart nodes may be."""
    return LAGUERRE_SPACING * c / (series.kappa * max(series.N, 1))


def laguerre_stiffness(series: Laguerre, discretisation: Discretisation) -> float:
    """`N γ h`, where the nodes are furthest apart, in the slowest medium."""
    spacing = float(discretisation.nodes.weight.max(initial=0.0))
    return series.N * series.kappa / discretisation.problem.speeds[0] * spacing


# A smooth curve keeps the paper's even steps unless they need this many times more nodes.
_PAPER_WARP_GAIN = 3.0


def laguerre_demand(setup: Setup, series: Laguerre) -> Demand:
    """As `demand`, with nodes close enough for the recursion."""
    c, span = setup.problem.c, series.end - series.origin
    carried = series.kappa * math.sqrt(1 + series.N / max(series.kappa * span / 4, 1))
    asked = demand(
        setup, max(min(setup.spectrum.band(setup.tolerance), carried), 2 * series.kappa) / c
    )
    stable = 1 / laguerre_spacing(series, c)
    smooth = all(curve.periodic for curve in setup.problem.scene.curves)
    return replace(
        asked,
        per_length=max(asked.per_length, stable),
        warp_gain=_PAPER_WARP_GAIN if smooth else asked.warp_gain,
    )


# Kress's rule is used only if the factor of the logarithm grows by fewer e-folds than this across a
# curve. Its large terms cancel, which loses digits.
_MOST_KRESS_GROWTH = 12.5


def laguerre_stencil_radius(discretisation: Discretisation, series: Laguerre) -> int | None:
    """None for the paper's rule, on separate smooth curves with even steps in `s`, where the
    factor of the logarithm stays small enough."""
    problem = discretisation.problem
    grids = (grid for grid, _, _ in discretisation.boundaries)
    even = all(grid.curve.periodic and not grid.arcs[0].warp for grid in grids)
    if not (even and problem.network().is_separate):
        return _LONG_STENCIL
    across = series.kappa / problem.c * max(outline.size for outline in problem.scene.outlines)
    return None if across + 2 * math.sqrt(series.N * across) < _MOST_KRESS_GROWTH else _LONG_STENCIL
