"""Telling the user why a run pauses to compile."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

COMPILING = (
    "compiling the loops for large runs, which takes about ten seconds; later runs will reuse them"
)
NOT_KEPT = (
    "warning: the compiled loops cannot be saved, so every large run will spend about ten seconds "
    "compiling them; set NUMBA_CACHE_DIR to a folder that can be written and has free space"
)

_listeners: list[Callable[[str], None]] = []


@contextmanager
def sent_to(notify: Callable[[str], None]) -> Iterator[None]:
    """Within the block, `notify` gets each notice once, from whichever thread compiles."""
    told: set[str] = set()

    def once(message: str) -> None:
        if message not in told:
            told.add(message)
            notify(message)

    _listeners.append(once)
    try:
        yield
    finally:
        _listeners.remove(once)


def tell(message: str) -> None:
    for listener in list(_listeners):
        listener(message)
