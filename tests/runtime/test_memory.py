import subprocess
import sys

import pytest

from wavebie.errors import InputError
from wavebie.runtime import cgroups, memory


@pytest.mark.parametrize(
    ("text", "size"),
    [("4GB", 4e9), ("512 MiB", 2**29), ("2g", 2e9), ("1e9", 1e9), (" 1.5Gi ", 1.5 * 2**30)],
)
def test_sizes_are_read_as_written(text, size):
    assert memory.parse_size(text) == size


@pytest.mark.parametrize("text", ["", "GB", "-1GB", "0", "nan", "1e999", "1,5GB", "4 parsecs"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="such as 4GB"):
        memory.parse_size(text)


def test_sizes_print_to_three_digits():
    sizes = [0, 999, 999_999, 1_536_000_000]
    assert [memory.format_size(size) for size in sizes] == ["0 B", "999 B", "1 MB", "1.54 GB"]


@pytest.mark.skipif(sys.platform != "linux", reason="these limits are Linux's")
class TestLinuxLimits:
    def test_budget_respects_the_container(self, monkeypatch):
        monkeypatch.setattr(cgroups, "memory_left", lambda: 1000)
        assert 500 < memory.default_budget() < memory.available_memory() == 1000

    def test_address_space_limit_counts(self):
        script = (
            "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29));"
            "from wavebie.runtime.memory import available_memory; print(available_memory())"
        )
        assert 0 < int(subprocess.check_output([sys.executable, "-c", script])) < 2**29


VERSION_2 = {
    "proc/self/cgroup": "0::/job/step",
    "sys/fs/cgroup/job/step/memory.max": "max",
    "sys/fs/cgroup/job/step/cpu.max": "max 100000",
    "sys/fs/cgroup/job/memory.max": "1000",
    "sys/fs/cgroup/job/memory.current": "700",
    "sys/fs/cgroup/job/memory.stat": "anon 500\ninactive_file 200",
    "sys/fs/cgroup/job/cpu.max": "150000 100000",
}
VERSION_1_IN_A_CONTAINER = {
    "proc/self/cgroup": "4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n0::/",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "1000",
    "sys/fs/cgroup/memory/memory.usage_in_bytes": "700",
    "sys/fs/cgroup/memory/memory.stat": "inactive_file 1\ntotal_inactive_file 200",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "150000",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000",
}
UNLIMITED = {
    "proc/self/cgroup": "1:cpu:/",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000",
}


@pytest.mark.parametrize(
    ("files", "limits"),
    [
        (VERSION_2, (500, 1.5)),
        (VERSION_2 | {"sys/fs/cgroup/job/memory.high": "800"}, (300, 1.5)),
        (VERSION_2 | {"sys/fs/cgroup/job/memory.high": "2000"}, (500, 1.5)),
        (VERSION_2 | {"sys/fs/cgroup/job/memory.high": "max"}, (500, 1.5)),
        (VERSION_2 | {"sys/fs/cgroup/job/step/memory.high": "100"}, (100, 1.5)),
        (VERSION_1_IN_A_CONTAINER, (500, 1.5)),
        (UNLIMITED, (None, None)),
        ({}, (None, None)),
    ],
)
def test_control_groups_give_their_tightest_limits(tmp_path, files, limits):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert (cgroups.memory_left(tmp_path), cgroups.cpu_quota(tmp_path)) == limits
