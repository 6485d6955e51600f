"""The guesses from which a resolution is planned, each with its reason.

None of them is trusted: the error is measured afterwards, and a bad guess only costs time.
All are free of units. `accuracy` is an error relative to the size of the field on the walls.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wavebie.arrays import Complex, Real, evenly
from wavebie.geometry.clearance import clearance
from wavebie.geometry.network import GROUND
from wavebie.geometry.outline import Outline
from wavebie.geometry.spacing import SHARP, Demand, Layout
from wavebie.methods.discretisation import Discretisation
from wavebie.methods.frequency import FILTER_SAFETY, LOWER_CUT, SPARE, Frequencies
from wavebie.methods.laguerre import Laguerre
from wavebie.methods.subbands import Subband
from wavebie.methods.transform import Transform
from wavebie.physics.boundary import CoefficientData, FormulaData, SourceTrace
from wavebie.physics.profiles import formula_profile
from wavebie.physics.sources import PlaneWave
from wavebie.physics.spectrum import Spectrum
from wavebie.planning import thresholds
from wavebie.planning.setup import Setup

# ---- Space

_SHORT_REACH, _LONG_REACH = 8, 12
_GRADED_STEP, _HIGHEST_ORDER = 1.3, 8
_SHORT_STEP, _LARGE = 1.17, 200  # on a curve with that many nodes; it still covers order 2
_FEW_ARCS = 16
# At a junction the error depends on the ratios of the first nodes' distances, which go like the
# eighth power of the counts. Rounding those changes it by half between a solve and its check.
_JUNCTION_MARGIN = 3.0
_WRAP_FACTOR = 90  # the wrap-around shows twice over in a difference, and should be a small part


def planned_accuracy(setup: Setup, plan: Frequencies) -> float:
    """What the damping was chosen for, so that a stored case is treated as its solve was."""
    growth = min(setup.spectrum.growth(), 1e8)
    implied = float(f"{_WRAP_FACTOR * growth * math.exp(-plan.damping * plan.period):.6g}")
    return min(max(implied, thresholds.FINEST), setup.tolerance)


def evaluation(setup: Setup, plan: Frequencies) -> float:
    """The accuracy to which potentials are integrated."""
    return planned_accuracy(setup, plan) / thresholds.EVALUATION_MARGIN


def rule_reach(setup: Setup, plan: Frequencies) -> int:
    """The reach of the local rule for the logarithm. The short one is a third cheaper."""
    return _SHORT_REACH if planned_accuracy(setup, plan) >= 1e-5 else _LONG_REACH


def rounding(setup: Setup, transform: Transform) -> float:
    """The error of that rule and of the Bessel functions, which both solves share."""
    if not isinstance(transform, Frequencies):
        return 2e-12  # these solves share their tables too
    return 2e-9 if rule_reach(setup, transform) == _SHORT_REACH else 5e-14


def node_step(setup: Setup, demand: Demand, index: int, layout: Layout, nodes: float) -> float:
    """The ratio of nodes between two solves, such that the finer has under 3/4 of the error.

    Where the scene has many `nodes`, a longer step than that needs would be dear.
    """
    problem = setup.problem
    if len(layout) == 1 and layout[0].orders == (1, 1):
        (arc,), data = problem.scene.curves[index].arcs, problem.conditions[index].data
        if not arc.knots and not isinstance(data, FormulaData | CoefficientData):
            spectrum = abs(np.fft.fft(arc.at(np.arange(1024) / 1024, 1)))
            if spectrum[400:-400].max() < 1e-13 * spectrum.max():
                # An analytic curve converges exponentially, and has reached exp(-digits) by now.
                gain, longest = (0.85, 1.12) if nodes > 3 * _LARGE else (1.7, 1.25)
                return min(1 + gain / _digits(setup), longest)
    wanted, floor = (sum(getattr(arc, name) for arc in layout) for name in ("wanted", "floor"))
    # If most nodes are for waves and gaps, which converge exponentially, the corners are left with
    # far more than they need, unless an output is within a node or so of one.
    if wanted <= max(_LARGE, 3 * floor) or setup.exponent < 1 or setup.outputs.frames:
        return _GRADED_STEP
    # Except at the tip of a wedge: its order of 2 would leave the short step no margin.
    if any(
        curve.turns[1 - curve.closed : -1].max(initial=0.0) > SHARP
        for curve in problem.scene.curves
    ):
        return _GRADED_STEP
    return _SHORT_STEP if _to_corners(setup) * demand.per_length > 1 else _GRADED_STEP


def known_order(setup: Setup) -> float:
    """The best order of convergence in space that the strongest junction of media allows."""
    return 2 * _HIGHEST_ORDER * setup.exponent


def slowness(setup: Setup) -> float:
    """A factor on the usual safety, where media meet in a singularity that grading barely tames.

    A field like `r^α` converges at order `pα` beside its vertex and twice that far from it.
    """
    order = known_order(setup) / (2 if _outputs_are_close(setup, 0.0) else 1)
    return max(1.0, _JUNCTION_MARGIN / thresholds.SAFETY / (_GRADED_STEP**order - 1))


def _digits(setup: Setup) -> float:
    return max(-math.log(setup.tolerance), 4.0) + 1


def demand(setup: Setup, wavenumber: float) -> Demand:
    """What asks for nodes, when the wave matters up to `wavenumber`."""
    digits = _digits(setup)
    # Far from a wall the errors of the density average out, and half its modes are enough.
    close = _outputs_are_close(setup, wavenumber)
    curves = setup.problem.scene.curves
    corners = sum(len(curve.arcs) for curve in curves if not curve.periodic)
    return Demand(
        # Two nodes a wavelength is the limit of the half-step rule; past it the spectrum is weak.
        per_length=wavenumber / math.pi * (1.2 if close else 1.0),
        # A singularity at distance d costs exp(-2πd/h) in a quadrature, exp(-πd/h) in a density.
        per_radian=digits
        / (2 * math.pi)
        * (1.7 if close else 1.3 if len(curves) < _FEW_ARCS else 1.05),
        per_gap=(1.2 * digits + 1.8 * math.log(max(_gaps_passed(setup) / 8, 1))) / (2 * math.pi),
        per_source=digits / math.pi * (1.0 if close else 0.8),
        # Measured on squares: the error at a corner falls about like n^-(order + 1).
        per_corner=(2.2 * digits + 3 * math.exp(digits / 7.5)) * (1.0 if close else 0.75),
        per_screen=0.7 * digits + 2,
        corner_order=_corner_order(setup, digits, close),
        digits=digits,
        growth=0.15,
        smoothing=3.5,
        warp_gain=1.15,
        sources=tuple(setup.problem.singular_points),
        # A few corners get a hundred times the accuracy that they need, since that costs little.
        thrift=float(np.clip((_FEW_ARCS / max(corners, 1)) ** 0.3, 0.7 if close else 0.45, 1)),
    )


def _gaps_passed(setup: Setup) -> float:
    """Roughly how many gaps between bodies a wave goes through, each of which adds its error."""
    scene, way = setup.problem.scene, setup.problem.c * (setup.end - setup.origin)
    bodies = len(scene.curves)
    return min(bodies, math.sqrt(bodies) * way / scene.size) if bodies and way else bodies


_MOST_CUTS = 64  # of one curve; each takes some thirty nodes
_FEWEST_PER_ARC = 8  # nodes, below which grading does more harm than good


def cuts(setup: Setup) -> tuple[tuple[float, ...], ...]:
    """For each curve, the values of `s` to crowd nodes towards as if they were corners.

    The field is singular where boundary data jumps. Far from a separate wall the projected data
    gives it on even nodes, but close by those converge only like their spacing.
    """
    problem, outputs, case = setup.problem, setup.outputs, setup.case
    found: list[list[float]] = [[] for _ in case.M]
    for index, outline, side, condition in problem.stretches:
        if isinstance(condition.data, FormulaData) and case.method != "laguerre":
            close = outputs.frames or _gap(outputs.receivers, outline) < 0.05 * outline.size
            if problem.has_whole_curves and not close:
                continue
            sharp = formula_profile(condition.data.expression, outline, side, setup.end).sharp
            # A cut at a corner adds no arc, but has a soft wall's density interpolated locally.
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


def _corner_order(setup: Setup, digits: float, close: bool) -> int:
    """The field on a corner converges at well under half the order of the far field."""
    # There the error goes with the square root of the distance to the first node.
    on_corner = _to_corners(setup, relative=True) < 1e-3
    if on_corner or setup.exponent < 0.5 or digits >= (14 if close else 18):
        return _HIGHEST_ORDER
    # An odd order makes the nodes' weight smooth through a corner, which a blunt one gains from.
    return 6 if close else 3 if digits < 10.5 else 5


def _to_corners(setup: Setup, relative: bool = False) -> float:
    """From the nearest receiver to a corner; if `relative`, in sizes of its curve."""
    receivers = evenly(setup.outputs.receivers, 200)[:, None]
    gaps = (
        abs(receivers - each.curve.origin - each.curve.corners).min(initial=math.inf)
        / (each.size if relative else 1.0)
        for _, each, _, _ in setup.problem.stretches
        if not each.curve.periodic
    )
    return min(gaps, default=math.inf)


def _outputs_are_close(setup: Setup, wavenumber: float) -> bool:
    receivers, radians = setup.outputs.receivers, 6 / wavenumber if wavenumber else math.inf
    if setup.outputs.frames is not None or len(receivers) > 200:
        return True
    outlines = setup.problem.scene.outlines
    if setup.problem.ground:
        outlines += tuple(each.outline for each in setup.problem.stretches if each.curve == GROUND)
    return any(_gap(receivers, each) < min(0.1 * each.size, radians) for each in outlines)


def next_scale(history: Sequence[tuple[float, float]], target: float, step: float) -> float:
    """By what to multiply the nodes, given (factor so far, error) of the failed attempts."""
    scale, error = history[-1]
    if len(history) < 2 or error >= history[-2][1]:
        return step if error < 10 * target else max(step**2, 1.5 if error > 0.1 else 1.25)
    before, worse = history[-2]
    gain = max(math.log(error / target), 0) / math.log(worse / error)
    # Between exponential and algebraic convergence; one step reuses a solve that is already done.
    needed = math.sqrt((1 + (1 - before / scale) * gain) * (scale / before) ** min(gain, 20))
    return step if needed < step**1.6 else min(needed, 2.5)


# ---- The frequency method

_FEWEST_FILTERED = 96  # frequencies that leave room for a filter and the one that checks it
_FEWEST_RECORDED = 32  # frequencies, for a run that ends after very few samples
_TAIL_MARGIN = 2.0  # on the tail of a filtered band, for what the scene does to its spectrum
_LEAST_RESOLVED = 0.4  # of a filtered band; below that the nodes alias its top into its bulk
# Content that the nodes cannot hold shows at distant outputs with a hundredth of its size
# (measured on a Hann burst), so that ten times the tolerance of it can be left unresolved.
_UNRESOLVED = 10.0
_ROOM_MARGIN = 20.0
# The noise that residuals leave in the response to an impulse must not pass for ringing. A check
# is not listened to.
_QUIET, _UNHEARD = 0.5, 8.0
_FINEST_ITERATIVE = 1e-9  # its matrix has two digits fewer than the dense solver's


def solvers(setup: Setup) -> list[str]:
    """Those worth pricing. With fewer than eight curves there is no tree to speak of."""
    able = ["dense"] if setup.needs_deflation else ["dense", "iterative"]
    able += ["hierarchical"] * (setup.problem.has_whole_curves and not setup.needs_deflation)
    if setup.case.solver != "auto":
        return [setup.case.solver if setup.case.solver in able else "dense"]
    left_out = {
        "iterative": setup.tolerance < _FINEST_ITERATIVE,
        "hierarchical": len(setup.case.M) < 8,
    }
    return [solver for solver in able if not left_out.get(solver)]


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
    fading = math.log(_WRAP_FACTOR * min(spectrum.growth(), 1e8) / accuracy)
    # Rounding, some 1e-14 after a solve, is multiplied by exp(damping span).
    bearable = max(math.log(accuracy / 3e-14), 4.0)
    ratio = stretch * max(1.28 if noisy else 1.12, min(fading / bearable, 5.0))
    plan = Frequencies(origin, end, ratio * span, fading / (ratio * span), 0)
    needed = spectrum.band(accuracy / 10)
    sharp = spectrum.band(1.5 * accuracy, plan.damping) / (1 - SPARE)
    # The check's filter passes half of the band untouched.
    # A steep edge has an end to its band, but as far out as if it had none.
    steep = needed > 20 * spectrum.bulk() and needed * span > 6000
    if (sharp < 2 * needed and not steep) or needed == 0:
        return with_band(plan, sharp if needed else 0, 12)
    period = max(ratio, 1.5 * stretch) * span
    plan = replace(plan, period=period, damping=fading / period, filtered=True)
    plan = with_band(plan, 2 * min(needed, 2.5 * spectrum.bulk()), _FEWEST_FILTERED)
    return within_samples(spectrum, plan)


def within_samples(spectrum: Spectrum, plan: Frequencies) -> Frequencies:
    """The band, cut at the Nyquist frequency of recorded signals."""
    most = spectrum.nyquist() * plan.period / (2 * math.pi)
    return replace(plan, count=int(min(plan.count, max(most, _FEWEST_RECORDED))))


def with_band(plan: Frequencies, top: float, fewest: int) -> Frequencies:
    return replace(plan, count=max(fewest, math.ceil(top * plan.period / (2 * math.pi)) + 1))


def wider(plan: Frequencies, factor: float) -> Frequencies:
    """A band that is `factor` times as wide."""
    return replace(plan, count=math.ceil(plan.count * factor))


def band_tail_ratio(spectrum: Spectrum, plan: Frequencies, accuracy: float) -> float:
    """By how much the measured error of the band's end may understate what lies beyond it."""
    high = plan.cut_off if plan.filtered else plan.top
    ratio = spectrum.tail_ratio(high * (LOWER_CUT if plan.filtered else 0.9), high, accuracy / 100)
    if plan.filtered:
        # The measurement allows for a jump. A smoother signal has less beyond the filter.
        tail = spectrum.tail_area(LOWER_CUT * high, high, accuracy / 1000)
        return ratio * min(_TAIL_MARGIN * max(tail, 1.0) / FILTER_SAFETY, 1.0)
    # Stretches as wide as the measured one follow it in a geometric series.
    decay = min(spectrum.decay(high * (1 - plan.spare / plan.count), high), 0.9)
    return ratio * max(1.0, thresholds.SAFETY * decay / (1 - decay))


def filter_error(setup: Setup, cut_off: float) -> float:
    """Roughly what a filter at this frequency takes from the wavefronts, relative to their peak."""
    problem, spectrum = setup.problem, setup.spectrum
    # A point source weakens its high frequencies like their root, and a flux in proportion.
    powers = [0.0 if isinstance(source, PlaneWave) else 0.5 for source in problem.sources]
    powers += [0.0] * len(problem.bumps)  # their spectra are those of their waves
    powers += [
        0.5 if isinstance(each.data, SourceTrace) else float(each.kind != "dirichlet")
        for each in problem.all_conditions
        if each.data
    ]
    weakening = (spectrum.bulk() / cut_off) ** min(powers, default=0.0)
    return spectrum.content(LOWER_CUT * cut_off, cut_off) * weakening / 2


def error_beyond(setup: Setup, cut_off: float) -> float:
    """The largest `filter_error` of this cut-off and higher ones, which therefore never rises."""
    higher = cut_off / LOWER_CUT ** np.arange(8)
    return max(filter_error(setup, each) for each in higher.tolist())


def widening(setup: Setup, plan: Frequencies, gain: float) -> float:
    """The factor on a filtered band that divides its error by `gain`, as the spectrum has it."""
    factor, target = 1.0, error_beyond(setup, plan.cut_off) / gain
    while factor <= thresholds.HOPELESS_WIDENING:
        if error_beyond(setup, factor * plan.cut_off) <= target:
            break
        factor *= 1.08
    return factor


def wavenumber(setup: Setup, plan: Frequencies) -> float:
    """The wavenumber that the nodes must resolve."""
    top = min(setup.spectrum.band(_resolved_level(setup)), plan.top)
    if plan.filtered:
        close = _outputs_are_close(setup, plan.top / setup.problem.c)
        weak = setup.tolerance * (1.0 if close else _UNRESOLVED)
        top = plan.top
        for lower in np.linspace(plan.cut_off, _LEAST_RESOLVED * plan.top, 12).tolist():
            if filter_error(setup, lower) > weak:
                break
            top = lower
    else:
        # In a room, what the nodes cannot hold is not radiated away.
        level = _resolved_level(setup) / (1.0 if setup.problem.scene.exterior else _ROOM_MARGIN)
        weak = min(setup.spectrum.band(level), plan.top)
        # A narrow band is strong almost up to its end.
        top = max(weak, wavenumber_below(setup, top) * setup.problem.c, _above_strong(setup, top))
    return max(top, 2 * plan.damping) / setup.problem.c


def remoteness(setup: Setup) -> float:
    """From the scene's centre to the nearest receiver, in its sizes; 0 if there are snapshots."""
    scene, outputs = setup.problem.scene, setup.outputs
    if outputs.frames or not (len(outputs.receivers) and scene.curves):
        return 0.0
    return float(abs(outputs.receivers - sum(scene.box) / 2).min() / scene.size)


def _resolved_level(setup: Setup) -> float:
    """The tolerance, or less if all outputs are far: high frequencies are beamed there, and weigh
    more. The factor was measured on a kite, 150 radii away."""
    return setup.tolerance / float(np.clip(remoteness(setup) / 8, 1, 3))


def _above_strong(setup: Setup, top: float) -> float:
    """The frequency that nodes must resolve for the sake of the strongest ones up to `top`.

    A body's modes die out over a range that is narrower the more radians it has, like Airy's
    function. The factor was measured on a kite, with long bursts and chirps.
    """
    strong = min(setup.spectrum.band(0.3), top)
    radians = max(strong * setup.problem.scene.size / setup.problem.c, 1.0)
    return strong * (1 - min(1.6 * radians ** (-2 / 3), 0.06) * math.log(setup.tolerance))


def wavenumber_below(setup: Setup, omega: float) -> float:
    """The wavenumber that nodes must resolve at two to a wavelength, for frequencies up to `omega`.

    Strong frequencies need more than two, and in a room their error grows with every crossing.
    """
    problem = setup.problem
    # Measured on a kite and an L-shaped room: each of these shares more gains one e-fold.
    margin = 0.022 if all(curve.periodic for curve in problem.scene.curves) else 0.045
    way = problem.c * (setup.end - setup.origin)
    crossings = 1.0 if problem.scene.exterior else max(way / problem.scene.size, 1.0)
    levels = np.geomspace(1.0, least := _resolved_level(setup), 12)
    reached = np.minimum([setup.spectrum.band(level) for level in levels.tolist()], omega)
    return float((reached * (1 + margin * np.log(crossings * levels / least))).max()) / problem.c


def last_frequency(setup: Setup, plan: Frequencies, width: float) -> float:
    """Where a window so wide may end a sharp band, which only the damping needs to be wider."""
    if plan.filtered:
        return math.inf
    # It takes exp(-x²) of what lies x widths below it, which a narrow band has plenty of.
    least = planned_accuracy(setup, plan) / 15
    levels = np.geomspace(1.0, least, 12).tolist()
    return max(setup.spectrum.band(a) + width * math.sqrt(abs(math.log(a / least))) for a in levels)


def compression(plan: Frequencies, sizes: Real) -> Real:
    """The relative error that the hierarchical solver may make, for data of these relative sizes.

    It is not smooth in the frequency, so the damping amplifies it; but weak frequencies can
    bear more of it.
    """
    share = np.maximum(sizes, 1e-30)
    wrap_around = math.exp(-plan.damping * plan.period)
    # At loose tolerances digits are cheap, and a second attempt is not.
    margin = min(100, (_WRAP_FACTOR * wrap_around) ** -0.5)
    allowed = margin * wrap_around * math.exp(-plan.damping * (plan.end - plan.origin))
    return np.clip(allowed / share, 1e-14, 1e-2)


def residuals(
    setup: Setup, plan: Frequencies, accuracy: float, sizes: Real, checking: bool
) -> Real:
    """The relative residuals that the iterative solver may leave, for data of these relative sizes.

    The damping amplifies them. The check is left rougher, so that the difference shows their error.
    """
    amplified = math.exp(plan.damping * (plan.end - plan.origin))
    # The frequencies of the bulk add up to the peak, and their errors only as random numbers do.
    together = max(setup.spectrum.bulk() * plan.period / (4 * math.pi) / math.sqrt(plan.count), 1)
    if isinstance(plan, Subband) and plan.impulse:
        together = _UNHEARD if checking else _QUIET
    elif setup.problem.scene.exterior:
        # Measured: little of a small residual is in the late echoes, which are amplified.
        together *= float(np.clip(0.2 / math.sqrt(accuracy), 1, 8))
    allowed = accuracy * (0.2 if checking else 0.1) * together / amplified
    return np.clip(allowed / np.maximum(sizes, 1e-30), 1e-14, 0.3)


# ---- The Laguerre method

PAPER_DEPTH = 0.08
"""With `κ`, `N` and `M` all fixed, points this share of a curve's size from it get the paper's
plain trapezoid sum, as its tables do. That converges exponentially in `M`, like the density."""
LAGUERRE_SPACING = 18.0
"""The most that `N γ h` may be, with `h` the node spacing, for the recursion to stay accurate.

On an ellipse it held 1e-11 at 18, and 3e-9 at 27."""
LAGUERRE_HOPELESS = 80.0


def laguerre(setup: Setup) -> Laguerre:
    """`κ` and `N`, where the case leaves them open."""
    case, spectrum, origin = setup.case, setup.spectrum, min(setup.origin, 0.0)
    span, crossing = setup.end - origin, setup.problem.scene.size / setup.problem.speeds[0]
    # Errors grow like exp(κt/2): rounding for smooth data, and truncation itself for abrupt data.
    digits = -math.log(setup.tolerance)
    smooth = _is_smooth(setup)
    growth = max(min(29 - digits, 16), 3.0) if smooth else 3.0
    kappa = case.kappa or min(2 * growth / span, max(4 * spectrum.bulk(), 2 / crossing))
    N = case.N
    if N is None and (setup.problem.is_fundamental or not smooth):
        N = 20 if setup.problem.is_fundamental else 60
    if N is None:
        # Frequency ω at time t lives at order t (ω²/κ + κ/4), and fades like exp(-κt/2).
        levels = np.linspace(0, digits + 2, 9)[1:]
        lasting = span + 2 * (digits + 2 - levels) / kappa
        omega = np.array([spectrum.band(math.exp(-level)) for level in levels])
        N = max(20, math.ceil(min(0.9 * (lasting * (omega**2 / kappa + kappa / 4)).max(), 1e6)))
    return Laguerre(origin, setup.end, kappa, N)


def _is_smooth(setup: Setup) -> bool:
    spectrum, span = setup.spectrum, setup.end - min(setup.origin, 0.0)
    return spectrum.band(min(setup.tolerance / 10, 1e-7)) < 12 * spectrum.bulk() + 200 / span


def laguerre_order(setup: Setup) -> float:
    """The order at which the series converges in `N`, over one or two lengthenings."""
    return 20.0 if _is_smooth(setup) else 1.5


def series_tail_ratio(sizes: Real, series: Laguerre, longer: Laguerre, tolerance: float) -> float:
    """By how much the data's coefficients, of these sizes, rise again beyond the check's."""
    seen, beyond = sizes[series.N : longer.N + 1].max(), sizes[longer.N + 1 :].max(initial=0.0)
    floor = 1e-3 * tolerance * sizes.max()
    return max(1.0, beyond / max(seen, floor)) if floor > 0 else 1.0


def longer_series(N: int) -> int:
    """The order of the solve that checks one of order `N`."""
    return N + max(N // 2, min(N + 10, 70))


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


def laguerre_demand(setup: Setup, series: Laguerre) -> Demand:
    """As `demand`, with nodes close enough for the recursion."""
    c, span = setup.problem.c, series.end - series.origin
    carried = series.kappa * math.sqrt(1 + series.N / max(series.kappa * span / 4, 1))
    asked = demand(
        setup, max(min(setup.spectrum.band(setup.tolerance), carried), 2 * series.kappa) / c
    )
    stable = 1 / laguerre_spacing(series, c)
    # A smooth curve keeps the paper's even steps in s unless they are very wasteful.
    smooth = all(curve.periodic for curve in setup.problem.scene.curves)
    return replace(
        asked,
        per_length=max(asked.per_length, stable),
        warp_gain=3.0 if smooth else asked.warp_gain,
    )


def laguerre_reach(discretisation: Discretisation, series: Laguerre) -> int | None:
    """None for the paper's rule, on separate smooth curves with even steps in `s`, where the
    factor of the logarithm stays below `exp(12.5)`."""
    problem = discretisation.problem
    grids = (grid for grid, _, _ in discretisation.boundaries)
    even = all(grid.curve.periodic and not grid.arcs[0].warp for grid in grids)
    if not (even and problem.network().is_separate):
        return _LONG_REACH
    across = series.kappa / problem.c * max(outline.size for outline in problem.scene.outlines)
    return None if across + 2 * math.sqrt(series.N * across) < 12.5 else _LONG_REACH
