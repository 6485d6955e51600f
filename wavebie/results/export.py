"""Results in other programs' formats."""

from collections.abc import Callable, Sequence
from pathlib import Path

from wavebie.errors import InputError
from wavebie.results.files import PathLike, replacing
from wavebie.results.model import Result
from wavebie.results.traces import write_csv, write_far_field, write_total_pattern, write_wav
from wavebie.results.xdmf import companion, write_xdmf

FIELDS = ("total", "scattered", "pattern", "total-pattern")
SUFFIXES = (".csv", ".wav", ".xdmf")


def export(
    result: Result,
    path: PathLike,
    field: str = "total",
    force: bool = False,
    inputs: Sequence[PathLike] = (),
    *,
    rate: int | None = None,
    resample: int | None = None,
    notify: Callable[[str], None] = lambda note: None,
) -> list[Path]:
    """Write traces (`.csv`, `.wav`) or snapshots (`.xdmf`), and return the files written.

    `rate` is a WAV file's samples a second, and `resample` the same at the true speed.
    `notify` is told what the user should know.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(
            f"cannot export to {path}: end the name in .csv or .wav for traces, "
            "or in .xdmf for snapshots"
        )
    if field not in FIELDS:
        raise InputError(
            f"there is no field {field!r}: choose total or scattered, or pattern or total-pattern"
        )
    if rate is not None and resample is not None:
        raise InputError("--rate changes the speed and --resample keeps it: give one of the two")
    if (rate, resample) != (None, None) and suffix != ".wav":
        raise InputError("a rate applies only to a .wav file")

    if field in ("pattern", "total-pattern"):
        if result.far_field is None or suffix != ".csv":
            raise InputError(
                "the pattern is the far field of steady tones, and goes to a .csv file: solve a "
                "case with 'harmonic' and 'far_field', and end the name in .csv"
            )
        if field == "total-pattern" and result.far_field.total is None:
            raise InputError(
                "this result is from a version that did not store the sources' own pattern; "
                "`wavebie evaluate` writes a copy that has it"
            )
        write = write_far_field if field == "pattern" else write_total_pattern
        with replacing(path, force, inputs) as temporary:
            write(temporary, result.far_field)
        return [path]

    if suffix == ".xdmf":
        if result.snapshots is None:
            raise _nothing_to_export("snapshots")
        data = companion(path)
        # The inner one is replaced first, so the description never precedes its data.
        with replacing(path, force, inputs) as xml, replacing(data, force, inputs) as arrays:
            write_xdmf(xml, arrays, data.name, result.snapshots, field, result.title)
        notify(f"Open {path.name} with ParaView's XDMF Reader, and keep {data.name} beside it.")
        return [path, data]

    if result.receivers is None or not result.receivers.total.size:
        if result.far_field:
            raise InputError(
                "this result has no receivers: for its far field, give --field pattern"
            )
        raise _nothing_to_export("receivers")
    notes = []
    with replacing(path, force, inputs) as temporary:
        if suffix == ".csv":
            write_csv(temporary, result.receivers, field)
        else:
            notes = write_wav(temporary, result.receivers, field, rate, resample)
    for note in notes:
        notify(note)
    return [path]


def _nothing_to_export(key: str) -> InputError:
    return InputError(
        f"this result has no {key}: add some with `wavebie evaluate RESULT --set {key}=... -o FILE`"
    )
