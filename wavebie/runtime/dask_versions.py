"""Which parts of a cluster have another Dask or Python, as the likely cause of a failure."""

import platform
from importlib.metadata import version

from wavebie.errors import SolveError


class Versions:
    """The differences from this process that have been seen and not shown to be harmless."""

    def __init__(self) -> None:
        self._ours = {"distributed": version("distributed"), "Python": platform.python_version()}
        self._differences: dict[str, str] = {}

    def add(self, who: str, dask: object, python: object = None) -> None:
        """Record what a scheduler or a worker says it has. Anything but text is no answer."""
        # Pickles pass between Pythons whose first two numbers agree.
        for name, theirs, parts in (("distributed", dask, None), ("Python", python, 2)):
            ours = self._ours[name].split(".")[:parts]
            if isinstance(theirs, str) and (other := theirs.split(".")[:parts]) != ours:
                difference = f"{who} has {name} {'.'.join(other)} and this machine {'.'.join(ours)}"
                self._differences.setdefault(name, difference)

    def forgive(self) -> None:
        """A task has run, so what differs so far does not explain a later failure."""
        self._differences.clear()

    @property
    def differ(self) -> bool:
        return bool(self._differences)

    @property
    def advice(self) -> str:
        """The differences, and their cure."""
        return (
            f"{', '.join(self._differences.values())}, so install the same versions of dask, "
            "distributed and Python here, on the scheduler and on every worker"
        )

    def blame(self, problem: str, usual_cure: str) -> SolveError:
        """An error whose cure is to match the versions, if they differ."""
        return SolveError(f"{problem}: {self.advice if self.differ else usual_cure}")
