"""Incident waves."""

from wavebie.case import limits
from wavebie.case.grammar.kind import Either, Then
from wavebie.case.grammar.lists import PAIR, ListOf
from wavebie.case.grammar.records import Fields, Key, Tagged, Variant, required
from wavebie.case.grammar.scalars import DEGREES
from wavebie.case.keys.signals import AMPLITUDE, NO_SIGNAL, PHASE, SIGNAL, build_signal
from wavebie.geometry.scene import Scene
from wavebie.physics.signals import Ricker, Tone
from wavebie.physics.sources import PlaneWave, PointSource

_LEVEL = 1e-12  # the sine of 180 degrees is not quite 0 in floating point


def _tone(fields: Fields) -> tuple[Tone, float]:
    return Tone(fields.get("phase", 0.0)), 1.0


def _plane(fields: Fields, scene: Scene, c: float) -> PlaneWave:
    def travel() -> float:
        any_wave = PlaneWave(fields["direction"], Ricker(1.0))
        return float(any_wave.path(scene.outline_points).min()) / c

    signal, factor = build_signal(fields["signal"], travel) if "signal" in fields else _tone(fields)
    wave = PlaneWave(fields["direction"], signal, factor * fields.get("amplitude", 1.0))
    if scene.ground is not None and wave.heading.imag > _LEVEL:
        fields.at("direction").fail(
            f"a wave at {wave.direction:g} degrees travels up out of the ground; give a direction "
            f"from -180 to 0, such as {-wave.direction % -360:g}, whose reflection goes that way"
        )
    return wave


def _point(fields: Fields, scene: Scene, c: float) -> PointSource:
    signal, factor = build_signal(fields["signal"]) if "signal" in fields else _tone(fields)
    return PointSource(complex(*fields["position"]), signal, factor * fields.get("amplitude", 1.0))


SOURCE = Tagged(
    "type",
    {
        "plane": Variant(
            {
                "direction": required(
                    DEGREES, "where it travels to, in degrees anticlockwise from +x"
                )
            },
            _plane,
        ),
        "point": Variant({"position": required(PAIR, "where the source is")}, _point),
    },
    common={
        "signal": Key(SIGNAL, "its course in time", required=True, for_tones=NO_SIGNAL),
        "amplitude": AMPLITUDE,
        "phase": PHASE,
    },
    synonyms={"line": "point"},
    name="source",
)
SOURCES = Either(
    (
        ListOf(SOURCE, "a list of sources", 0, limits.SOURCES),
        Then(SOURCE, lambda source, place: [source]),
    ),
    "a list of sources, each with type: plane or type: point",
)
