"""The numbers on which the estimate and the decision to refine rest, each with its reason.

Errors and shares are relative to the tolerance unless they say otherwise.
"""

# ---- The estimate

SAFETY = 3.0
"""The estimate is this many times the difference of two solves. With node counts 1.3 times apart it
covers convergence of order 1.1; the slowest on graded nodes, at a wedge's tip, is order 2."""
NEIGHBOURS = 2.0
"""Differences at the extra points round a receiver are divided by this, since the largest of
several needs less of a safety factor."""
UNREACHED = 1e-6
"""An output below this fraction of the field on the walls counts as not reached by the wave."""
FINEST = 1e-12
"""The accuracy, relative to the field on the walls, beyond which nothing is planned."""
EVALUATION_MARGIN = 30.0
"""Potentials are integrated this much more accurately than the densities are solved for."""
EARLY_SHARE = 1 / 20
"""If two solves differ by this fraction of their largest difference before any wave has arrived,
the error is put down to wrap-around."""
TRUSTED = 0.1
"""Below this relative error, the peak of the outputs is taken to be real and not an artefact."""
DIRECT_SHARE = 0.05
"""Fraction of the tolerance allowed to the direct wave, which takes no solve to improve."""

# ---- When to stop

MET = 0.9
"""An attempt is accepted if its error is within this fraction of the tolerance. The rest is left
for the direct wave and the snapshots."""
REFINEMENT_SECONDS = 80.0
"""Seconds, as the cost model predicts them, that refinement may take."""
PATIENCE_FACTOR = 12.0
"""Refinement may take this many times the first attempt's time, if that exceeds
`REFINEMENT_SECONDS`."""
LAGUERRE_PATIENCE_FACTOR = 4.0
"""`PATIENCE_FACTOR` for the Laguerre method, which gains less from more time."""
SECONDS_IF_UNREACHABLE = 5.0
"""Seconds that are spent on a better answer once the tolerance is seen to be out of reach."""
MOST_ATTEMPTS, LAGUERRE_MOST_ATTEMPTS = 14, 9
LOOSEST = 0.1
"""Loosest accuracy to which a first attempt may be relaxed to fit a time limit."""

# ---- What to improve

SHORT_BAND = 0.45
"""The band or the Laguerre series is too short if its error exceeds this fraction of the tolerance,
which is half of `MET`."""
BAND_TARGET, NODE_TARGET = 0.35, 0.5
"""Fractions of the tolerance that a wider band and more nodes aim at. Their sum is within `MET`."""
MINOR = 0.3
"""A source of error below this fraction of another is not worth a refinement of its own."""
FAINT = 0.1
"""Plan anew if the outputs are so faint that they need an error below this fraction of the planned
one."""
MOST_TIGHTENING = 1e-3
"""Smallest factor on the planned accuracy in one new plan for faint outputs."""
WRAP_MARGIN = 0.1
"""When damping is added, the wrap-around aims at this fraction of the tolerance, since damping
costs little."""

# ---- The band

SHARP_WIDENING = 1.12
"""Factor that widens an unfiltered band. The spectrum of a pulse falls a thousandfold over it."""
LEAST_WIDENING, MOST_WIDENING = 1.3, 2.5
"""Usual bounds on the factor that widens a filtered band. The larger multiplies the cost by about
thirty."""
WIDENING_STEP = 1.15
"""A widening that is too costly is divided by this until it is affordable."""
WIDENING_MARGIN = 1.1
"""Safety factor on the widening that the observed order of convergence asks for."""
WIDENING_SLACK = 1.5
"""The needed widening is divided by this before it is judged too costly, since convergence speeds
up away from wavefronts."""
SLOWEST_ORDER = 0.25
"""Least order of convergence in the bandwidth, assumed if doubling it gained next to nothing."""
HOPELESS_WIDENING = 100.0
"""The tolerance counts as unattainable if it needs a band this many times wider."""
FRONT_SHARE = 0.05
"""The outputs are taken to contain wavefronts if the band's error exceeds this fraction of the
error that the spectrum predicts at a wavefront."""
FEWEST_QUICK = 24
"""A band that is proposed to the user is not narrowed below about this many frequencies."""
BURST = 3.0
"""Data that is this many times stronger beyond the band than at its end has a burst there, so the
observed order of convergence says nothing about it."""

# ---- The nodes

STALLED = 0.7
"""Refinement has stalled if more nodes leave more than this fraction of the previous error."""
FLAT = 0.05
"""More nodes have had no effect if they change the error by less than this fraction."""
SLOW_ORDER, RINGING = 4.0, 0.2
"""If theory gives an order of convergence below `SLOW_ORDER`, the nodes needed are predicted from
it once a refinement leaves more than the fraction `RINGING` of the error."""
RESOLVED = 0.03
"""Below this relative error the wave is resolved, so a stall has another cause."""
HUGE = 8000
"""A fixed `M` is checked on fewer nodes, not more, if it gives more than this many nodes and at
least as many as the case needs."""
MOST_STALLS = 2
"""Stalls of the frequency method after which a further one ends the refinement."""
STALL_STRETCH = 1.3
"""Factor on the period after a stall, so that the damping amplifies noise less."""
STALL_TIGHTENING = 1 / 30
"""Factor on the planned accuracy after a stall, to reduce the wrap-around."""

# ---- The response to an impulse

LAST_RINGING = 0.12
"""Least fraction of the period, at its end, over which an impulse response must have decayed."""
RUNG = 0.2
"""The response has decayed if its end is below this fraction of the planned accuracy."""
LONGER_RINGING = 1.2
"""Safety factor on the longer period that is tried if the response has not decayed."""
TAIL_ORDER = 7.0
"""The longer period is chosen as if the response decayed like `t` to minus this power."""
MOST_LENGTHENING = 4.0
"""Largest factor on the period of an impulse response in one step."""
HIGH_SHARE = 0.5
"""Fraction of the allowed ringing that the upper part of the band may use, if the lower part is
solved separately."""
TAIL_SHARE, TAIL_RADIANS = 0.15, 300.0
"""If the ringing above the angular frequency `TAIL_RADIANS / period` is within `TAIL_SHARE` of what
is allowed, the rest is the slow tail that every wave has in two dimensions. It has few frequencies,
so their period is lengthened by `MOST_LENGTHENING` at once."""

# ---- The Laguerre series

LENGTHENING = 1.4
"""Factor on `N` when the Laguerre series is too short."""
LAGUERRE_STALLED = 0.8
"""An attempt has stalled if it leaves more than this fraction of the previous error, and its error
is below `TRUSTED`."""
LAGUERRE_MOST_STALLS = 2
"""Number of stalls at which refinement ends."""
LAGUERRE_NODE_SHARE = 0.1
"""Nodes are added once their error exceeds this fraction of the series' error. It is small because
too few nodes make the recursion unstable, which also spoils the later partial sums."""
