"""Faiss's flat index, in process and on all cores. Only its search is timed: neither its start nor its loading.

It runs in a process of its own, since OpenBLAS fixes its kernel as it is loaded.
"""

import statistics
import subprocess
import sys
from typing import NamedTuple

import numpy as np
from peers import openblas
from workloads.catalog import WORKLOADS, Workload

from wire import callers, figures
from wire.callers import Pace
from wire.figures import Figures
from wire.scan import LEAST_RECALL, GroundTruth, K


class Timing(NamedTuple):
    seconds: float
    recall: float


def measure(workload: Workload, pace: Pace) -> Figures:
    return in_own_process(__name__, workload.name, len(GroundTruth(workload)), pace.seconds)


def in_own_process(module: str, *arguments: object) -> Figures:
    """Runs a module that prints a Timing, under the fastest kernel."""
    kernel = openblas.fastest_kernel()
    command = [sys.executable, "-m", module, *map(str, arguments)]
    output = subprocess.run(command, env=openblas.environment(kernel), stdout=subprocess.PIPE, check=True).stdout
    timing = Timing(*map(float, output.split()))
    if timing.recall < LEAST_RECALL:
        raise RuntimeError(f"Faiss answered wrongly with the OpenBLAS kernel {kernel}: {timing}")
    return {figures.WALL_TIME: timing.seconds, figures.RECALL: timing.recall, figures.SETTING: f"OpenBLAS {kernel}"}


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
