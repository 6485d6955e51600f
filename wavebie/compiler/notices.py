"""Telling the user why a run pauses to compile."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

COMPILING = (
    "compiling the loops for large runs, which takes up to ten seconds; later runs reuse them"
)
ON_WORKERS = "any of the cluster's workers that lacks the compiled loops takes ten seconds to start"
NOT_KEPT = (
    "warning: the compiled loops cannot be saved, so every large run spends up to ten seconds "
    "compiling them; set NUMBA_CACHE_DIR to a folder that can be written and has free space"
)

_listeners: list[Callable[[str], None]] = []
_log_once = cache(logging.getLogger("wavebie").warning)


def always_compiles() -> bool:
    """Whether the user has asked that runs be planned as if their loops were already compiled."""
    return os.environ.get("WAVEBIE_COMPILE") == "always"


@contextmanager
def sent_to(notify: Callable[[str], None]) -> Iterator[None]:
    """Within the block, `notify` gets each notice once, from whichever thread compiles."""
    _listeners.append(once := cache(notify))
    try:
        yield
    finally:
        _listeners.remove(once)


def tell(message: str) -> None:
    """Outside a run, as on a cluster's worker, the notice is logged."""
    if message == NOT_KEPT or not always_compiles():
        for listener in list(_listeners) or [_log_once]:
            listener(message)
