"""The numbers, names and signs of a formula, as typed or as pasted from a paper."""

import re
import unicodedata
from typing import NamedTuple

from wavebie.case.reporting import quoted

UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NUMBER = re.compile(rf"[-+]?{UNSIGNED}")
MINUS_SIGNS = dict.fromkeys(map(ord, "−–‐‑‒"), "-")

_COMPLEX = re.compile(rf"(?:[-+]?{UNSIGNED}(?=[-+]))?[-+]?{UNSIGNED}j")
_FREQUENCY = re.compile(rf"\+?({UNSIGNED}) ?(?:(k)([0-9]*))? ?(?:hz)?", re.IGNORECASE)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = MINUS_SIGNS | dict.fromkeys(map(ord, "×·⋅∙∗"), "*") | dict.fromkeys(map(ord, "÷∕"), "/")
_WORDS = {"π": "pi", "κ": "kappa", "√": "sqrt", "∞": "inf", "**": "^"}
_TOKEN = re.compile(
    rf"(?P<number>{UNSIGNED})|(?P<name>[A-Za-z_][A-Za-z_0-9]*|[πκ√∞])"
    r"|(?P<superscript>[⁻⁺]?[⁰¹²³⁴-⁹]+)|(?P<sign>\*\*|[-+*/^(),])|(?P<stray>\S)"
)
_STRAYS = {
    ":": "write a ratio with / and a time as one number",
    "%": "write a share as a plain number, and a remainder as mod(a, b)",
    "°": "angles are plain numbers",
    "=": "give the right-hand side only",
    "|": "write abs(...)",
    "\\": "write plain text such as sin(s)/2, not LaTeX",
    **dict.fromkeys("[]{}", "use round brackets"),
    **dict.fromkeys("<>", "use step(...), min or max to switch between pieces"),
    **dict.fromkeys("“”‘’", "use straight quotes or none"),
}


class FormulaError(ValueError):
    """A formula is malformed. The message says what is wrong and what to do."""


class Token(NamedTuple):
    """`kind` is `number`, `name`, `superscript`, `sign` or `end`."""

    kind: str
    text: str
    start: int
    stop: int


def _plain(character: str) -> str:
    """Italic and full-width forms as plain ones. Superscripts and fractions are left alone."""
    if character in "⁻⁺" or unicodedata.category(character) in ("No", "Lm"):
        return character
    plain = unicodedata.normalize("NFKC", character)
    return (plain if len(plain) == 1 else character).translate(_SIGNS)


def parse_complex(value: object) -> complex | None:
    """The value of text such as `0.1+0.2j`, `(0.1 + 0.2i)` or `0.2*1j`; None for all else."""
    if not isinstance(value, str):
        return None
    text = re.sub(r" ?([-+*()ij]) ?", r"\1", " ".join(value.translate(MINUS_SIGNS).lower().split()))
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    text = text.replace("i", "j").replace("*1j", "j")
    return complex(text) if _COMPLEX.fullmatch(text) else None


def parse_frequency(text: str) -> float | None:
    """The value of `1250`, `1250 Hz`, `1.25k`, `1.25 kHz` or `1k25`; None for all else."""
    if not (found := _FREQUENCY.fullmatch(text)):
        return None
    number, kilo, decimals = found.groups()
    plain = number + (f".{decimals}" if decimals else "") + ("e3" if kilo else "")
    return float(plain) if NUMBER.fullmatch(plain) else None


def tokenize(text: str) -> list[Token]:
    """The tokens, closed by one of kind `end`."""
    tokens = []
    for match in _TOKEN.finditer(text if text.isascii() else "".join(map(_plain, text))):
        kind, word = str(match.lastgroup), match[0]
        if kind == "stray":
            advice = _STRAYS.get(word, "use numbers, names, brackets and + - * / ^")
            raise FormulaError(f"{quoted(text)} has {quoted(word)}, which means nothing; {advice}")
        tokens.append(Token(kind, _WORDS.get(word, word).translate(_SUPERSCRIPTS), *match.span()))
    return [*tokens, Token("end", "", len(text), len(text))]
