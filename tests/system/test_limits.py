import resource

import pytest

from rwsat_cli.system import limits


@pytest.mark.parametrize(
    ("files", "cores", "memory"),
    [
        ({"cpu.max": ["max 100000", "150000 100000"], "memory.max": ["max", "5000"]}, 2, 5000),
        (
            {
                "cpu.cfs_quota_us": ["-1", "300000"],
                "cpu.cfs_period_us": ["100000", "100000"],
                "memory.limit_in_bytes": ["7000", "9223372036854771712"],
            },
            3,
            7000,
        ),
    ],
)
def test_a_control_groups_limits_count(monkeypatch, files, cores, memory):
    monkeypatch.setattr(limits, "_cgroup", lambda controller, name: files.get(name, []))
    monkeypatch.setattr(limits.psutil.Process, "cpu_affinity", lambda _: range(64), raising=False)
    assert (limits.usable_cores(), limits.usable_memory()) == (cores, memory)


def test_ulimit_counts(monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (1234, resource.RLIM_INFINITY))
    assert limits.usable_memory() == 1234
