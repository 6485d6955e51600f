"""How much memory a run may use, and sizes as people write them."""

import math
import re
import sys
from functools import cache
from pathlib import Path

from wavebie.errors import InputError
from wavebie.runtime import cgroups

BUDGET_SHARE = 0.8
"""The rest is left for the interpreter, the allocator's slack and other programs."""

_PREFIXES = "kmgtp"
_SIZE = re.compile(rf"((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(?:([{_PREFIXES}])(i)?)?b?")


def available_memory() -> int:
    """Bytes that this process could take now without swapping or meeting a limit."""
    if sys.platform == "linux":
        return _available_on_linux()
    else:  # noqa: RET505 (type checkers skip a platform's code only in a branch)
        import psutil

        return psutil.virtual_memory().available


def default_budget() -> int:
    """Bytes that a run may use when the user sets no limit."""
    return int(BUDGET_SHARE * available_memory())


def parse_size(text: str) -> int:
    """Bytes in `4GB`, `512 MiB`, `2g` or `1e9`. Prefixes are powers of 1000, or with `i` 1024."""
    if match := _SIZE.fullmatch(text.strip().lower()):
        number, prefix, binary = match.groups()
        power = _PREFIXES.index(prefix) + 1 if prefix else 0
        size = float(number) * (1024 if binary else 1000) ** power
        if 1 <= size < math.inf:
            return round(size)
    raise InputError(f"{text!r} is not a size: give a positive one such as 4GB, 512MiB or 1e9")


def format_size(size: int) -> str:
    """Bytes to three digits, such as `1.5 GB`."""
    value = float(size)
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if abs(value) < 999.5:
            return f"{value:.3g} {unit}"
        value /= 1000
    return f"{value:.3g} PB"


def _available_on_linux() -> int:
    import resource

    system = _sizes(Path("/proc/meminfo"))
    room = [system.get("MemAvailable", system["MemFree"])]
    if (in_group := cgroups.memory_left()) is not None:
        room.append(in_group)
    for kind, use in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            room.append(limit - _sizes(Path("/proc/self/status")).get(use, 0))
    return max(0, min(room))


def _sizes(path: Path) -> dict[str, int]:
    """The `Name: 123 kB` lines of a kernel file, in bytes."""
    lines = re.findall(r"^(\w+):\s+(\d+) kB$", path.read_text(errors="replace"), re.MULTILINE)
    return {name: 1024 * int(size) for name, size in lines}


@cache
def reuse_freed_memory() -> None:
    """Have the C library keep freed arrays for reuse, which saves a quarter of a small solve.

    glibc hands large blocks back to the system, and faults them in again page by page, unless a
    larger one, of up to 32 MiB, has been freed before. This one is never touched.
    """
    bytes(30 << 20)
