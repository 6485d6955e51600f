"""What wavebie raises. Every message names the cause and, where there is one, the cure."""

from collections.abc import Container, Mapping
from string import Formatter
from typing import Self


class WavebieError(Exception):
    """Base of wavebie's own errors."""

    exit_status = 1


class SolveError(WavebieError):
    """The input was sound but the run failed."""


class InputError(WavebieError):
    """Something the user gave cannot be used."""

    exit_status = 2
    _template: tuple[str, Mapping[str, object]] | None = None

    @classmethod
    def about_options(cls, template: str, **values: object) -> Self:
        """A field of `template` that is not among `values` is an option: `{view}` is `--view`."""
        error = cls()
        error._template = template, values
        error.name_keywords(())
        return error

    def name_keywords(self, keywords: Container[str]) -> None:
        """Have the message call these options by their keywords in Python, not by their flags."""
        if self._template:
            template, values = self._template
            fields = (name for _, name, _, _ in Formatter().parse(template) if name)
            options = {name: f"`{name}`" if name in keywords else f"--{name}" for name in fields}
            self.args = (template.format_map({**options, **values}),)


class CaseError(InputError):
    """A case, or a file that it names, is malformed."""


class GeometryError(CaseError):
    """Curves, sources and receivers do not make a valid scene."""

    def __init__(self, message: str, point: complex | None = None) -> None:
        super().__init__(message)
        self.point = point
        """Where the fault is, as `x + iy`, if it is in one place."""


class ResultFileError(InputError):
    """A result file is missing, damaged, foreign or too new."""


class ResourceError(InputError):
    """The case needs more memory than it may use."""


class AccuracyWarning(UserWarning):
    """A result is less accurate than was asked for, or should be read with care."""
