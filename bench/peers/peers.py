"""Times the peers on one task that `bin/bench speed` has written, and prints a line for each.

Every peer searches on one thread, through its batch call so that Python costs it nothing, and with the best of a
few settings. Building is not timed.
"""

import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import faiss
import hnswlib
import nmslib
import numpy as np
from numpy.typing import NDArray
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein
from scipy.spatial import cKDTree
from sklearn.neighbors import BallTree
from threadpoolctl import threadpool_limits

K = 10
SECONDS = 1.5

Floats = NDArray[np.float32]

# Answers the first n queries with the positions of their hits.
Searcher = Callable[[int], Sequence[Any] | NDArray[Any]]


@dataclass(frozen=True)
class Task:
    name: str
    hit_counts: list[int]
    farthest: list[float]
    distance: Callable[[int, int], float]

    def recall(self, answers: Sequence[Any] | NDArray[Any]) -> float:
        """A hit counts if it is as near as the true last one, give or take float32's rounding."""
        found = sum(
            self.distance(query, int(hit)) <= self.farthest[query] * (1 + 1e-5) + 1e-7
            for query, hits in enumerate(answers)
            for hit in hits
        )
        return found / max(1, sum(self.hit_counts[: len(answers)]))

    def measure(self, search: Searcher) -> tuple[float, float]:
        """The best pass's microseconds for each query, and the recall. A slow peer gets fewer queries."""
        began = time.perf_counter()
        search(32)
        count = max(32, min(len(self.farthest), int(32 * SECONDS / (time.perf_counter() - began))))
        best, end = math.inf, time.perf_counter() + SECONDS
        while True:
            began = time.perf_counter()
            answers = search(count)
            best = min(best, time.perf_counter() - began)
            if time.perf_counter() > end:
                return best / count * 1e6, self.recall(answers)

    def report(self, method: str, settings: Iterator[tuple[str, Searcher]], batched: bool = False) -> None:
        with threadpool_limits(1):
            (micros, recall), setting = min((self.measure(search), setting) for setting, search in settings)
        print(self.name, method, batched, micros, recall, setting, sep="\t", flush=True)


def faiss_flat(objects: Floats, queries: Floats, batched: bool) -> Iterator[tuple[str, Searcher]]:
    faiss.omp_set_num_threads(1)
    faiss.cvar.distance_compute_blas_threshold = 1 if batched else 2**31 - 1
    index = faiss.IndexFlatL2(objects.shape[1])
    index.add(objects)
    yield "", lambda n: index.search(queries[:n], K)[1]


def ask_tree(tree: Any, queries: Floats, n: int) -> NDArray[Any]:  # noqa: ANN401
    return np.asarray(tree.query(queries[:n], K)[1])


def trees(build: Callable[[int], object], sizes: list[int], queries: Floats) -> Iterator[tuple[str, Searcher]]:
    for size in sizes:
        yield f"leaves of {size}", partial(ask_tree, build(size), queries)


def vp_trees(objects: Floats | list[str], queries: Floats | list[str]) -> Iterator[tuple[str, Searcher]]:
    for size in (20, 100):
        if isinstance(objects, list):
            index = nmslib.init("leven", None, "vptree", nmslib.DataType.OBJECT_AS_STRING, nmslib.DistType.INT)
        else:
            index = nmslib.init("l2", method="vptree")
        index.addDataPointBatch(objects)
        index.createIndex({"bucketSize": size, "chunkBucket": 1})

        def search(n: int, index: Any = index) -> list[Any]:  # noqa: ANN401
            return [ids for ids, _ in index.knnQueryBatch(queries[:n], k=K, num_threads=1)]

        yield f"buckets of {size}", search


def report_hnsw(task: Task, objects: Floats, queries: Floats) -> None:
    """At each recall, with the least ef that reaches it."""
    index = hnswlib.Index("l2", objects.shape[1])
    index.init_index(len(objects), M=16, ef_construction=100)
    index.add_items(objects)

    def search(n: int) -> NDArray[Any]:
        return np.asarray(index.knn_query(queries[:n], K, num_threads=1)[0])

    wanted = [0.99, 0.999]
    for ef in (round(K * 1.5**step) for step in range(16)):
        index.set_ef(ef)
        recall = task.recall(search(min(512, len(queries))))
        while wanted and (recall >= wanted[0] or ef > 4000):
            task.report(f"hnswlib at {wanted.pop(0)}", iter([(f"M 16, ef {ef}", search)]))
        if not wanted:
            return


def vectors(name: str, directory: Path, dimension: int, which: str) -> None:
    exact = [np.fromfile(directory / file, "<f4").reshape(-1, dimension) for file in ("objects", "queries")]
    if (directory / "matrix").exists():
        # No peer knows quadratic forms, so they get the data already made Euclidean, and centred for their sake.
        factor = np.linalg.cholesky(np.loadtxt(directory / "matrix"))
        mean = exact[0].mean(axis=0, dtype=np.float64)
        exact = [(rows - mean) @ factor for rows in exact]
    objects, queries = (np.ascontiguousarray(rows, np.float32) for rows in exact)
    task = read_task(name, directory, lambda q, o: float(np.linalg.norm(exact[1][q].astype(float) - exact[0][o])))

    task.report("Faiss IndexFlat", faiss_flat(objects, queries, batched=False))
    task.report("Faiss IndexFlat", faiss_flat(objects, queries, batched=True), batched=True)
    low = dimension < 100
    task.report("SciPy cKDTree", trees(lambda size: cKDTree(objects, size), [16, 32, 64] if low else [256], queries))
    task.report("scikit-learn BallTree", trees(lambda size: BallTree(objects, size), [40 if low else 256], queries))
    task.report("NMSLIB VP-tree", vp_trees(objects, queries))
    if which == "all":
        report_hnsw(task, objects, queries)


def texts(name: str, directory: Path, radius: float) -> None:
    words, queries = ((directory / file).read_text("utf-8").splitlines() for file in ("objects", "queries"))
    task = read_task(name, directory, lambda q, o: Levenshtein.distance(queries[q], words[o]))
    cutoff = None if math.isnan(radius) else int(radius)

    def extract(n: int) -> list[Any]:
        limit = K if cutoff is None else None
        found = (
            process.extract(q, words, scorer=Levenshtein.distance, score_cutoff=cutoff, limit=limit)
            for q in queries[:n]
        )
        return [[position for _, _, position in hits] for hits in found]

    def matrix(n: int) -> list[Any]:
        rows = process.cdist(queries[:n], words, scorer=Levenshtein.distance, score_cutoff=cutoff, dtype=np.uint8)
        if cutoff is not None:
            return [np.flatnonzero(row <= cutoff) for row in rows]
        return [nearest(row) for row in rows]

    def nearest(row: NDArray[np.uint8]) -> NDArray[np.intp]:
        near = next(found for edits in range(256) if len(found := np.flatnonzero(row <= edits)) >= K)
        return near[np.argsort(row[near], kind="stable")[:K]]

    task.report("RapidFuzz extract", iter([("", extract)]))
    task.report("RapidFuzz cdist", iter([("", matrix)]), batched=True)
    if cutoff is None:
        task.report("NMSLIB VP-tree", vp_trees(words, queries))


def read_task(name: str, directory: Path, distance: Callable[[int, int], float]) -> Task:
    truth = np.loadtxt(directory / "truth")
    return Task(name, truth[:, 0].astype(int).tolist(), truth[:, 1].tolist(), distance)


def main() -> None:
    which, name, directory, dimension, radius = sys.argv[1:]
    if int(dimension) == 0:
        texts(name, Path(directory), float(radius))
    else:
        vectors(name, Path(directory), int(dimension), which)


if __name__ == "__main__":
    main()
