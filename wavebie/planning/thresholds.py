"""The numbers on which the estimate and the decision to refine rest, each with its reason.

Errors and shares are relative to the tolerance unless they say otherwise.
"""

# ---- The estimate

SAFETY = 3.0
"""Times the difference of two solves. With nodes 1.3 times apart it covers order 1.1, and the
slowest that graded nodes give, on the tip of a wedge, is order 2."""
NEIGHBOURS = 2.0
"""The largest difference at several points round a receiver needs that much less safety."""
UNREACHED = 1e-6
"""Outputs that stay below this share of the field on the walls count as not reached."""
FINEST = 1e-12
"""The accuracy, relative to the field on the walls, beyond which nothing is planned."""
EVALUATION_MARGIN = 30.0
"""Potentials are integrated this much more accurately than the densities are solved for."""
EARLY_SHARE = 1 / 20
"""If this much of the difference is there before any wave is, it is mostly wrap-around."""
TRUSTED = 0.1
"""Below this relative error, a peak of the outputs is the field's and not the error's own."""
DIRECT_SHARE = 0.05
"""What the direct wave of point sources may add to the error; it costs no solve to improve."""

# ---- When to stop

MET = 0.9
"""An attempt is good enough at this share, which leaves room for the direct wave and the pixels."""
REFINEMENT_SECONDS = 80.0
"""Seconds of the cost model that refinement may take."""
PATIENCE_FACTOR, LAGUERRE_PATIENCE_FACTOR = 12.0, 4.0
"""Or this many times the first attempt, if that is more. A Laguerre series gains less by it."""
SECONDS_IF_UNREACHABLE = 5.0
"""Seconds that are spent on a better answer once the tolerance is seen to be out of reach."""
MOST_ATTEMPTS, LAGUERRE_MOST_ATTEMPTS = 14, 9
LOOSEST = 0.1
"""The accuracy to which a first attempt may be lowered to fit a time limit."""

# ---- What to improve

SHORT_BAND = 0.45
"""The band or the series is too short if its error takes half of what `MET` allows."""
BAND_TARGET, NODE_TARGET = 0.35, 0.5
"""What a wider band and more nodes aim at; together they are within `MET`."""
MINOR = 0.3
"""A cause whose error is this share of another's is not worth a step of its own."""
FAINT, MOST_TIGHTENING = 0.1, 1e-3
"""Outputs that need this share of the planned accuracy get a new plan, tighter by at most that."""
WRAP_MARGIN = 0.1
"""More damping aims this far below the tolerance, since it costs little."""

# ---- The band

SHARP_WIDENING = 1.12
"""Past its bulk, a pulse's spectrum falls a thousandfold over such a step."""
LEAST_WIDENING, MOST_WIDENING, WIDENING_STEP = 1.3, 2.5, 1.15
"""For a filtered band. The largest step multiplies the cost by some thirty."""
WIDENING_MARGIN, WIDENING_SLACK = 1.1, 1.5
"""On the band that the observed order asks for; away from wavefronts convergence speeds up."""
SLOWEST_ORDER = 0.25
"""Of convergence in the band: what is assumed if doubling it has gained next to nothing."""
HOPELESS_WIDENING = 100.0
FRONT_SHARE = 0.05
"""An error of this share of what the spectrum foretells shows that the outputs see wavefronts."""
FEWEST_QUICK = 24
"""Frequencies, below which no narrower band is proposed however large the scene."""
BURST = 3.0
"""Data this many times stronger beyond the band than at its end follows no observed order."""

# ---- The nodes

STALLED, FLAT = 0.7, 0.05
"""More nodes have stalled if they leave that share of the error, and do nothing if they change it
by less than this one."""
SLOW_ORDER, RINGING = 4.0, 0.2
"""A known order below the first is taken to hold once more nodes leave that share of the error."""
RESOLVED = 0.03
"""Below this relative error the wave is resolved, so a stall has another cause."""
HUGE = 8000
"""A fixed `M` with more nodes than this, and than the case needs, is checked on fewer."""
MOST_STALLS = 2
STALL_STRETCH, STALL_TIGHTENING = 1.3, 1 / 30
"""After a stall: a longer period against amplified noise, and more damping against wrap-around."""

# ---- The response to an impulse

LAST_RINGING, RUNG = 0.12, 0.2
"""Over the last such share of its period, a response that has died away is below this share."""
LONGER_RINGING, TAIL_ORDER = 1.2, 7.0
"""If it is not, the period is made so much longer than a tail of that order would need."""
MOST_LENGTHENING = 4.0
HIGH_SHARE = 0.5
"""Of what the end may be, the most that a part of the band takes if another follows below it."""
TAIL_SHARE, TAIL_RADIANS = 0.15, 300.0
"""If all but that share is within so many radians a period, it is the tail that every wave has in
the plane. That is slow, but its frequencies are few, so they get the longest step at once."""

# ---- The Laguerre series

LENGTHENING = 1.4
LAGUERRE_STALLED, LAGUERRE_MOST_STALLS = 0.8, 2
"""An attempt that leaves that share of the error has stalled, once the series has some digit."""
LAGUERRE_NODE_SHARE = 0.1
"""Nodes are added at this share of the other errors, since a recursion that is losing its footing
also spoils the later partial sums."""
