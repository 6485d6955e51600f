"""Settings above a signal that give the value first, as in `41 // Response length`."""

import re
from itertools import takewhile

from wavebie.case.files.preamble import find_clock
from wavebie.case.files.rows import NUMBER
from wavebie.case.reporting import Place, quoted

_TOP_LINES = 200
_SETTING = re.compile(
    rf"""[\s"]*(?P<number>{NUMBER.pattern})(?P<unit> ?[a-zµμ]+(?:/s)?)?"""
    r"""[\s",;]*(?:[#%!]|//) *(?P<name>[^\W\d_][^",;\t]{2,80}).*""",
    re.IGNORECASE,
)
_CELL_END = re.compile(r"""[\s",;|]+""")
_DATA_FOLLOW = re.compile(r"\W*(?:data (?:start|begin)s?|(?:start|begin)(?: of)? data)\W*", re.I)


def settings_as_comments(text: str, place: Place) -> tuple[str, bool]:
    """The text with each such setting rewritten as `# name: value`, and whether any of them
    has a decimal comma.

    A sample with a remark looks the same. So these lines are settings only if a line such as
    `* Data start` follows them, or if one of them gives the spacing of the samples.
    """
    lines = text.split("\n", _TOP_LINES)
    top = list(takewhile(_may_be_header, lines[:_TOP_LINES]))
    end = next((n for n, line in enumerate(top) if _DATA_FOLLOW.fullmatch(line)), None)
    settings = {
        n: f"{found['name'].strip()}: {found['number'].replace(',', '.')}{found['unit'] or ''}"
        for n, line in enumerate(top[:end])
        if (found := _SETTING.fullmatch(line))
    }
    if settings and end is None:
        if not find_clock([[setting] for setting in settings.values()]):
            place.on_line(min(settings) + 1).note(
                f"{quoted(lines[min(settings)].strip())} is not taken for a setting; if it is one, "
                "put a line '# data start' above the first sample"
            )
            return text, False
        place.on_line(max(settings) + 1).note(
            "this is taken for the last of the settings, not for a sample"
        )
    has_commas = any(re.match(r"\W*[0-9]+,[0-9]", lines[n]) for n in settings)
    for n, setting in settings.items():
        lines[n] = f"# {setting}"
    return "\n".join(lines), has_commas


def _may_be_header(line: str) -> bool:
    cells = [cell for cell in _CELL_END.split(line, 3) if cell][:2]
    return not (cells and all(map(NUMBER.fullmatch, cells))) or bool(_SETTING.fullmatch(line))
