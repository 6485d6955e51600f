"""Timing calls and processes, and publishing tables."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks import ONE_THREAD

ROOT = Path(__file__).parents[1]
CASES = ROOT / "benchmarks" / "cases"
PAGE = ROOT / "docs" / "performance.md"
MISSED = 3  # the exit status of a solve that wrote its result, but not within the tolerance


def best_of(repeats: int, call: Callable[[], Any]) -> tuple[float, Any]:
    """The shortest time of some calls, and the last one's value."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = call()
        seconds.append(time.perf_counter() - start)
    return min(seconds), value


@dataclass(frozen=True)
class Process:
    """Seconds by the clock and of the processor, and the peak memory."""

    seconds: float
    cpu: float
    megabytes: float


def python(*arguments: object, all_cores: bool = False, cwd: Path | None = None) -> Process:
    """Run Python in a new process, with one thread or with nothing said about threads."""
    unset = {"PYTHONDONTWRITEBYTECODE", *(ONE_THREAD if all_cores else ())}
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    command, start = [sys.executable, *map(str, arguments)], time.perf_counter()
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, cwd=cwd)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, MISSED):
        raise subprocess.CalledProcessError(process.returncode, command)
    cpu = usage.ru_utime + usage.ru_stime
    return Process(time.perf_counter() - start, cpu, usage.ru_maxrss * 1024 / 1e6)


def solve_command(case: Path, *settings: str, **options: Any) -> Process:
    """`wavebie solve`, as a whole process."""
    changes = [word for setting in settings for word in ("--set", setting)]
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.h5")
        return python("-m", "wavebie", "solve", case, "-o", output, *changes, **options)


def publish(
    name: str, header: Sequence[str], rows: Sequence[Sequence[str]], page: Path = PAGE
) -> None:
    """Print a table, and put it between its markers in the page."""
    lines = [header, ["---"] * len(header), *rows]
    table = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    print(table)
    marked = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    text, found = marked.subn(lambda _: table, page.read_text(encoding="utf-8"), count=1)
    if not found:
        raise SystemExit(f"{page} has no marker for {name}")
    page.write_text(text, encoding="utf-8")
