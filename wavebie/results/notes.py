"""The words of those warnings of a result that several modules write, or that one reads back.

Stored results hold them as text, so those that are read back must not change.
"""

NO_PIXEL = "no pixel of the snapshots is in the region; check snapshots.x and y"

# These are read back.
ON_SOURCE = "a receiver is on a point source, where the total field is NaN"
MISSED = "the estimated error is"
LOSS_LEFT_OUT = (
    "this result is from a version that left the loss out of the permittivity at interfaces with "
    "polarization: H, so its fields are wrong by more than their stated error; solve the case again"
)
UNREACHED = (
    "the scattered wave reaches no output with a millionth of its peak on the walls; "
    "the error is relative to that peak"
)
TOO_FEW_TONES = (
    "the time limit stopped the choice of tones, so band levels may be rough; allow more time"
)
