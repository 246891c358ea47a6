"""How many cores this process may use, which a scheduler or a container may have limited."""

import contextlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from engine.support.errors import check_integer

MOST_JOBS = 1024

SCHEDULER_VARIABLES = (
    *("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"),
    "NSLOTS",  # Grid Engine
    *("NCPUS", "PBS_NCPUS", "PBS_NUM_PPN", "PBS_NP"),  # PBS and Torque
    *("LSB_DJOB_NUMPROC", "LSB_MAX_NUM_PROCESSORS"),  # LSF
)
"""The environment variables in which batch schedulers say how many cores a job was given."""


def cores_for(jobs: object) -> int:
    """Return the number of cores to use: `jobs` once checked, or for None all allotted ones."""
    return allotted_cores() if jobs is None else check_integer("jobs", jobs, 1, MOST_JOBS)


def allotted_cores(root: Path = Path("/")) -> int:
    """Return the least of the cores bound to the process, its scheduler's grant and its CPU quota.

    `root` is the folder that holds the system's `proc` and `sys`.
    """
    bound = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min([bound or 1, *_grants(), *_quotas(root)]))


def _grants() -> list[int]:
    """Return each number of cores that a batch scheduler has put into the environment."""
    texts = [os.environ.get(name, "") for name in SCHEDULER_VARIABLES]
    # LSF lists "HOST CORES HOST CORES", and starts the job's script on the first host.
    texts += os.environ.get("LSB_MCPU_HOSTS", "").split()[1:2]
    return [int(text) for text in texts if re.fullmatch(r"\s*[1-9][0-9]{0,8}\s*", text)]


def _quotas(root: Path) -> Iterator[float]:
    """Yield the CPU quota, in cores, of each control group that limits this process."""
    for group in _control_groups(root):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with contextlib.suppress(OSError, ValueError):
                text = " ".join((group / name).read_text() for name in names)
                quota, period = map(int, text.split())
                if quota > 0:  # no limit is -1 in version 1 of cgroups, and `max` in version 2
                    yield quota / period


def _control_groups(root: Path) -> Iterator[Path]:
    """Yield the folders of this process's control groups and of all groups above them.

    In a container the top folder is the container's own group, and the others may not exist.
    """
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = PurePosixPath(path.lstrip("/"))
                for mount in {controllers, controllers and "cpu"}:
                    for level in (group, *group.parents):
                        yield root / "sys/fs/cgroup" / mount / level
