"""The keys at the top of a case."""

from wavebie.case import limits
from wavebie.case.grammar.records import Key, Record, required
from wavebie.case.grammar.scalars import POSITIVE, Choice, Flag, Number, Text, count
from wavebie.case.keys.boundaries import BOUNDARY
from wavebie.case.keys.curves import HALF_NODES, Curves
from wavebie.case.keys.initial import INITIAL
from wavebie.case.keys.media import AIR, LOSS
from wavebie.case.keys.patches import GROUND
from wavebie.case.keys.receivers import RECEIVERS
from wavebie.case.keys.sources import SOURCES
from wavebie.case.keys.times import SNAPSHOTS, TIME
from wavebie.case.keys.tones import FAR_FIELD, HARMONIC

_IN_TIME = "remove one of the two"

_FREQUENCIES = {
    "period": required(POSITIVE, "the period of the series in time"),
    "damping": required(POSITIVE, "the real part of every Laplace frequency"),
    "count": required(count(1, limits.FREQUENCIES), "how many frequencies"),
    "offset": Key(Number(0, 0.5), "the first frequency, 0 or 0.5 times 1/period", default=0.5),
    "filtered": Key(Flag(), "whether the highest frequencies are tapered", default=False),
}

CASE = Record(
    {
        "title": Key(Text(), "free text; by default the file's name"),
        "domain": Key(
            Choice(("interior", "exterior")),
            "inside the outermost curve and outside the others, or outside them all; interior "
            "by default, unless there is a ground or no curve",
        ),
        "curve": Key(Curves(), "the one curve"),
        "curves": Key(Curves(), "a list of curves"),
        "ground": Key(GROUND, "an endless floor, with the wave above it"),
        "c": Key(POSITIVE, "the wave speed", default=1.0),
        "density": Key(POSITIVE, "the density of the outer medium; 1 by default"),
        "loss": Key(LOSS, "the attenuation in the outer medium; none by default"),
        "air": Key(AIR, "the properties of the air in pores, in SI units"),
        "boundary": Key(BOUNDARY, "the condition on every curve that has none", default="neumann"),
        "sources": Key(SOURCES, "the incident waves", default=[]),
        "initial": Key(INITIAL, "the field at t = 0", for_tones=_IN_TIME),
        "shots": Key(
            Choice(("together", "each")), "whether the sources fire together, or each one alone"
        ),
        "receivers": Key(RECEIVERS, "where traces are recorded", default=[]),
        "time": Key(TIME, "when traces are recorded", for_tones=_IN_TIME),
        "harmonic": Key(HARMONIC, "the frequencies of steady tones, in place of time"),
        "far_field": Key(FAR_FIELD, "the directions of a tone's far field", only_tones=True),
        "snapshots": Key(SNAPSHOTS, "the field on a grid"),
        "method": Key(Choice(("laguerre", "frequency")), "how time is treated", for_tones=_IN_TIME),
        "kappa": Key(POSITIVE, "the scale of the Laguerre series", for_tones=_IN_TIME),
        "N": Key(
            count(0, limits.N), "the highest order of the Laguerre series", for_tones=_IN_TIME
        ),
        "M": Key(HALF_NODES, "half the number of nodes on every curve that has no M"),
        "frequencies": Key(
            Record(_FREQUENCIES), "fixes the frequency method's frequencies", for_tones=_IN_TIME
        ),
        "tolerance": Key(Number(1e-12, 0.5), "the largest error, relative to the scattered peak"),
        "solver": Key(
            Choice(("auto", "dense", "iterative", "hierarchical")),
            "how the linear systems are solved",
            default="auto",
        ),
        "check": Key(
            Choice(("auto", "coarser", "finer")),
            "whether a fixed M is checked on fewer nodes or on more; frequency method only",
            for_tones=_IN_TIME,
        ),
    },
    meant={"frequency": "harmonic", "tones": "harmonic"},
)
