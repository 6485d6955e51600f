"""The limits that a container or a batch system sets through Linux control groups."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

ROOT = Path("/")

# The files that hold the limit and the use, and the entry of `memory.stat` that can be reclaimed.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    # Past this one a process is not killed, but throttled almost to a halt.
    ("memory.high", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def memory_left(root: Path = ROOT) -> int | None:
    """Bytes that the tightest group still allows this process, or None if there is no limit."""
    room = []
    for folder in _folders("memory", root):
        for limit_file, use_file, cache_entry in _MEMORY_FILES:
            if limit := _numbers(folder / limit_file):
                used = sum(_numbers(folder / use_file))
                statistics = dict(
                    line.partition(" ")[::2] for line in _lines(folder / "memory.stat")
                )
                cache = int(statistics.get(cache_entry, 0))
                room.append(max(0, limit[0] - max(0, used - cache)))
    return min(room, default=None)


def cpu_quota(root: Path = ROOT) -> float | None:
    """Cores' worth of time that the tightest group allows, or None if there is no limit."""
    quotas = []
    for folder in _folders("cpu", root):
        share = _numbers(folder / "cpu.max") or (
            _numbers(folder / "cpu.cfs_quota_us") + _numbers(folder / "cpu.cfs_period_us")
        )
        if len(share) == 2 and all(share):
            quotas.append(share[0] / share[1])
    return min(quotas, default=None)


def _folders(controller: str, root: Path) -> Iterator[Path]:
    """This process's group and those above it, in version 1 or 2.

    A container may see its own group as the top one, so some of these need not exist.
    """
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top = root / "sys/fs/cgroup" / (controller if controllers else "")
            group = PurePosixPath(name.lstrip("/"))
            yield from (top / level for level in (group, *group.parents))


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []


def _numbers(path: Path) -> list[int]:
    """The numbers in a file, leaving out `max` and `-1`, which mean no limit."""
    return [int(word) for line in _lines(path) for word in line.split() if word.isdigit()]
