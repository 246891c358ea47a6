import os

import pytest

from engine.runtime.cores import SCHEDULER_VARIABLES, allotted_cores

V1 = "5:memory:/job\n4:cpu,cpuacct:/job"


@pytest.fixture(autouse=True)
def unscheduled_node(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(16), raising=False)
    for name in (*SCHEDULER_VARIABLES, "LSB_MCPU_HOSTS"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("variables", "cores"),
    [
        ({"SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "8"}, 4),
        ({"SLURM_CPUS_ON_NODE": "8"}, 8),
        ({"NSLOTS": "3"}, 3),
        ({"NCPUS": "5"}, 5),
        ({"PBS_NUM_PPN": "2", "PBS_NP": "8"}, 2),
        ({"LSB_DJOB_NUMPROC": "6"}, 6),
        ({"LSB_DJOB_NUMPROC": "12", "LSB_MCPU_HOSTS": "a 7 b 5 "}, 7),
        ({"NSLOTS": "64"}, 16),
        ({"NSLOTS": "0", "NCPUS": "", "PBS_NP": "many", "SLURM_CPUS_PER_TASK": "-1"}, 16),
    ],
)
def test_a_scheduler_limits_the_cores(tmp_path, monkeypatch, variables, cores):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert allotted_cores(tmp_path) == cores


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/", {"cpu.max": "9900000 100000"}, 16),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/a/b", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "800000 100000"}, 3),
        (V1, {"cpu/job/cpu.cfs_quota_us": "-1", "cpu/job/cpu.cfs_period_us": "100000"}, 16),
        (V1, {"cpu,cpuacct/cpu.cfs_quota_us": "4000", "cpu,cpuacct/cpu.cfs_period_us": "1000"}, 4),
        ("", {}, 16),
    ],
)
def test_a_cpu_quota_limits_the_cores(tmp_path, groups, files, cores):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, **texts}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert allotted_cores(tmp_path) == cores
