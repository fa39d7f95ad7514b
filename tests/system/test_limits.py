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


@pytest.mark.parametrize("limited", [resource.RLIMIT_AS, resource.RLIMIT_DATA, resource.RLIMIT_RSS])
def test_ulimit_counts(monkeypatch, limited):
    none = resource.RLIM_INFINITY
    monkeypatch.setattr(
        resource, "getrlimit", lambda kind: (1234 if kind == limited else none, none)
    )
    assert limits.usable_memory() == 1234


@pytest.mark.parametrize(
    ("variables", "cores", "mebibytes"),
    [
        ({"CPUS_PER_TASK": "4", "CPUS_ON_NODE": "8", "MEM_PER_NODE": "100"}, 4, 100),
        ({"CPUS_ON_NODE": "8", "MEM_PER_CPU": "10"}, 8, 80),
        ({"CPUS_PER_TASK": "3", "MEM_PER_CPU": "10"}, 3, 30),
        ({"CPUS_PER_TASK": "", "MEM_PER_NODE": "0"}, 64, 500),  # --mem=0 asks for all of it
        ({"CPUS_PER_TASK": "128", "MEM_PER_NODE": "9000"}, 64, 500),
    ],
)
def test_slurms_variables_count(monkeypatch, variables, cores, mebibytes):
    monkeypatch.setattr(limits.os, "environ", {f"SLURM_{k}": v for k, v in variables.items()})
    files = {"memory.max": [str(500 * 2**20)]}
    monkeypatch.setattr(limits, "_cgroup", lambda controller, name: files.get(name, []))
    monkeypatch.setattr(limits.psutil.Process, "cpu_affinity", lambda _: range(64), raising=False)
    assert (limits.usable_cores(), limits.usable_memory()) == (cores, mebibytes * 2**20)
