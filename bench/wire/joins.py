"""The commands that search a collection of embeddings for its own objects, and the same work in Faiss's flat index.

Each is timed once, with no warm-up, since it is long. The answers for a sample are checked against a scan.
"""

import json
import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from workloads.catalog import Workload

from wire import faiss_flat, figures
from wire.callers import Pace, timed
from wire.cluster import Cluster
from wire.figures import Figures
from wire.join_scan import TOLERANCE, require_equal, scan_sample
from wire.scan import K

# In cosine distance. Texts this near are rewordings of each other.
RADIUS = 0.1


def graph(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    run = timed(lambda _: cluster.command("graph", cluster.workload.name, "-k", K), 0)
    rows = map(json.loads, run.reply.splitlines())
    found = {int(row["id"]): [(hit["distance"], int(hit["id"])) for hit in row["neighbours"]] for row in rows}
    for row, distances in scan_sample(cluster.workload.objects).items():
        require_equal(row, found[row], distances, np.sort(distances)[:K])
    return {figures.WALL_TIME: run.seconds}


def duplicates(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    run = timed(lambda _: cluster.command("duplicates", cluster.workload.name, "--radius", RADIUS), 0)
    found = defaultdict(list)
    for pair in map(json.loads, run.reply.splitlines()):
        found[int(pair["a"])].append((pair["distance"], int(pair["b"])))
        found[int(pair["b"])].append((pair["distance"], int(pair["a"])))
    sample = scan_sample(cluster.workload.objects)
    for row, distances in sample.items():
        require_equal(row, found[row], distances, np.sort(distances[distances <= RADIUS]))
    if not any(found[row] for row in sample):
        raise RuntimeError(f"no object of the sample has another within {RADIUS}, so no pair was checked")
    return {figures.WALL_TIME: run.seconds, figures.PAIRS: len(run.reply.splitlines())}


def faiss_graph(workload: Workload, pace: Pace) -> Figures:
    return faiss_flat.in_own_process(__name__, workload.objects, "graph")


def faiss_duplicates(workload: Workload, pace: Pace) -> Figures:
    return faiss_flat.in_own_process(__name__, workload.objects, "duplicates")


def time_faiss(file: Path, job: str) -> faiss_flat.Timing:
    import faiss

    objects = np.load(file)
    faiss.normalize_L2(objects)
    index = faiss.IndexFlatIP(objects.shape[1])
    index.add(objects)
    began = time.perf_counter()
    if job == "graph":
        found = index.search(objects, K + 1)[1]
    else:
        limits, _, ids = index.range_search(objects, 1 - RADIUS)
        found = np.split(ids, limits[1:-1].astype(int))
    seconds = time.perf_counter() - began

    right = wanted = 0
    for row, distances in scan_sample(file).items():
        radius = np.sort(distances)[K - 1] if job == "graph" else RADIUS
        count = K if job == "graph" else int(np.count_nonzero(distances <= radius))
        right += min(count, int(np.count_nonzero(distances[found[row]] <= radius + TOLERANCE)))
        wanted += count
    return faiss_flat.Timing(seconds, right / wanted)


if __name__ == "__main__":
    print(*time_faiss(Path(sys.argv[1]), sys.argv[2]))
