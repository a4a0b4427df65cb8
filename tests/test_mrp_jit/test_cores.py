"""A container's CPU quota counts as its cores."""

import math

import pytest

from mrp_jit import cores

VERSION_1 = {"cpu,cpuacct/cpu.cfs_quota_us": "50000", "cpu,cpuacct/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/", {"cpu.max": "max 100000"}, math.inf),
        ("0::/pod/box", {"pod/cpu.max": "200000 100000", "pod/box/cpu.max": "300000 100000"}, 2),
        ("4:memory:/\n3:cpu,cpuacct:/docker/unseen", VERSION_1, 0.5),
        ("3:cpuacct,cpu:/", VERSION_1, 0.5),
        ("3:cpuacct,cpu:/", {name.replace(",cpuacct", ""): text for name, text in VERSION_1.items()}, 0.5),
        ("3:cpuset:/", VERSION_1, math.inf),
        ("3:cpu,cpuacct:/", VERSION_1 | {"cpu,cpuacct/cpu.cfs_quota_us": "-1"}, math.inf),
        ("nonsense", {}, math.inf),
    ],
)
def test_the_tightest_quota_is_found(tmp_path, groups, files, quota):
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {"proc/self/cgroup": groups}
    for name, text in tree.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert cores.cpu_quota(tmp_path) == quota


@pytest.mark.parametrize(("quota", "expected"), [(0.1, 1), (2.5, 3), (math.inf, 8)])
def test_a_part_of_a_core_gets_a_thread(monkeypatch, quota, expected):
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(cores, "cpu_quota", lambda: quota)
    assert cores.cores() == expected
