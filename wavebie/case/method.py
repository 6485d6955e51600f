"""Which time method a case asks for, and whether its other keys agree."""

from wavebie.case.grammar.records import Fields
from wavebie.case.walls import Stated
from wavebie.physics.boundary import CoefficientData, Condition, SourceTrace


def _is_sequence(condition: Condition) -> bool:
    """Whether the data is given by Laguerre order, not in time."""
    data = condition.data
    return isinstance(data, CoefficientData) or (isinstance(data, SourceTrace) and not data.signal)


def choose_method(fields: Fields, stated: list[Stated]) -> None:
    """Fill in `method`, and drop the keys that it ignores."""
    if "method" in fields.broken:
        return
    sequences = [each.boundary for each in stated if _is_sequence(each.condition)]
    series_keys = [name for name in ("kappa", "N") if name in fields]
    method = fields.setdefault("method", "laguerre" if sequences or series_keys else "frequency")
    if method == "laguerre":
        if "initial" in fields:
            fields.at("initial").report(
                "the Laguerre method starts from rest; say method: frequency, and leave out kappa "
                "and N"
            )
        if "frequencies" in fields:
            fields.at("frequencies").report(
                "only the frequency method has frequencies; remove them, or say method: frequency"
            )
        return
    band = fields.get("frequencies")
    if band and band.get("offset", 0) not in (0, 0.5):
        band.at("offset").report("only 0 and 0.5 give a real series in time; use one of them")
    for boundary in sequences:
        boundary.at("data").report(
            "this data is a Laguerre sequence, which the frequency method cannot use; say "
            "method: laguerre, or give a signal in time"
        )
    for name in series_keys:
        fields.at(name).note("ignored, since the method is frequency")
        del fields[name]
