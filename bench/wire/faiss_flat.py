"""Faiss's flat index, in process and on all cores. Only its search is timed: neither its start nor its loading.

The OpenBLAS in Faiss's wheel takes some new CPUs for old ones, and then runs several times slower. It chooses its
kernel as it is loaded, so each kernel is tried in a process of its own, which runs this module.
"""

import os
import statistics
import subprocess
import sys
from typing import NamedTuple

import numpy as np
from workloads.catalog import WORKLOADS, Workload

from wire import callers, figures
from wire.callers import Pace
from wire.figures import Figures
from wire.scan import LEAST_RECALL, GroundTruth, K

DETECTED = "detected"
KERNELS = [DETECTED, "Haswell", "Zen", "SkylakeX"]
TRIAL_QUERIES = 1000


class Timing(NamedTuple):
    seconds: float
    recall: float


def measure(workload: Workload, pace: Pace) -> Figures:
    trials = {kernel: time_kernel(kernel, workload, TRIAL_QUERIES, 0) for kernel in KERNELS}
    usable = {kernel: trial for kernel, trial in trials.items() if trial and trial.recall >= LEAST_RECALL}
    best = min(usable, key=usable.__getitem__, default=None)
    timing = time_kernel(best, workload, len(GroundTruth(workload)), pace.seconds) if best else None
    if not timing or timing.recall < LEAST_RECALL:
        raise RuntimeError(f"Faiss failed or answered wrongly; its trials gave {trials}, and its run {timing}")
    return {figures.WALL_TIME: timing.seconds, figures.RECALL: timing.recall, figures.SETTING: f"OpenBLAS {best}"}


def time_kernel(kernel: str, workload: Workload, queries: int, seconds: float) -> Timing | None:
    """Returns None if the process fails, as it does on a CPU that lacks the kernel's instructions."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("OPENBLAS_", "OMP_"))}
    if kernel != DETECTED:
        environment["OPENBLAS_CORETYPE"] = kernel
    command = [sys.executable, "-m", __name__, workload.name, str(queries), str(seconds)]
    result = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=False)
    return Timing(*map(float, result.stdout.split())) if result.returncode == 0 else None


def time_search(workload: Workload, count: int, seconds: float) -> Timing:
    import faiss

    objects, queries = np.load(workload.objects), np.load(workload.queries)[:count]
    index = faiss.IndexFlatL2(objects.shape[1])
    index.add(objects)
    index.search(queries[:200], K)
    runs = callers.drive([lambda _: index.search(queries, K)[1]], 1, seconds)
    truth = GroundTruth(workload)
    recall = statistics.fmean(truth.recall(query, ids) for query, ids in enumerate(runs[0].reply.tolist()))
    return Timing(min(run.seconds for run in runs), recall)


if __name__ == "__main__":
    print(*time_search(WORKLOADS[sys.argv[1]], int(sys.argv[2]), float(sys.argv[3])))
