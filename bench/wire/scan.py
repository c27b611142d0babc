"""The ground truth: a full scan in NumPy and double precision, which shares no code with any system under test."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from workloads.cache import cached
from workloads.catalog import Workload

K = 10
SQFD_ALPHA = 3

# In single precision, a peer may swap neighbours that nearly tie. With less recall, it is not doing the same job.
LEAST_RECALL = 0.99

# The nearest by an approximate distance, which are then measured without its cancellation error.
SHORTLIST = 4 * K
QUERIES_PER_PRODUCT = 100

Doubles = NDArray[np.float64]

# Pairs of a distance and an object's row number.
Hits = Iterable[tuple[float, int]]


class GroundTruth:
    """The K nearest objects to each query of a workload, ordered by distance and then by id as text."""

    def __init__(self, workload: Workload) -> None:
        self._name = workload.name
        saved = np.load(cached(workload.directory / f"nearest-{K}", lambda draft: save(workload, draft)) / "hits.npy")
        self._distances: list[list[float]] = saved[:, :, 0].tolist()
        self._ids: list[list[int]] = saved[:, :, 1].astype(int).tolist()

    def __len__(self) -> int:
        return len(self._ids)

    def require_equal(self, query: int, hits: Hits) -> None:
        """Requires the same ids in the same order, and the same distances but for double precision's rounding."""
        found, expected = list(hits), list(zip(self._distances[query], self._ids[query], strict=True))
        if len(found) != len(expected) or not all(
            row == true_row and abs(distance - true_distance) <= 1e-9 * (1 + true_distance)
            for (distance, row), (true_distance, true_row) in zip(found, expected, strict=True)
        ):
            raise RuntimeError(f"query {query} of {self._name} got {found}, but a scan finds {expected}")

    def recall(self, query: int, ids: Iterable[int]) -> float:
        return len(set(ids).intersection(self._ids[query])) / K


def save(workload: Workload, directory: Path) -> None:
    scan = scan_signatures if workload.distance == "sqfd" else scan_vectors
    nearest = [sorted(hits, key=lambda hit: (hit[0], str(hit[1])))[:K] for hits in scan(workload)]
    np.save(directory / "hits.npy", nearest)


def scan_vectors(workload: Workload) -> Iterator[Hits]:
    objects, queries = (np.load(file).astype(np.float64) for file in (workload.objects, workload.queries))
    cosine = workload.distance == "cosine"
    if cosine:
        objects, queries = (rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in (objects, queries))
    half_norms = np.square(objects).sum(axis=1) / 2
    for start in range(0, len(queries), QUERIES_PER_PRODUCT):
        part = queries[start : start + QUERIES_PER_PRODUCT]
        for query, products in zip(part, part @ objects.T, strict=True):
            rows = np.argpartition(half_norms - products, SHORTLIST)[:SHORTLIST]
            squares = np.square(objects[rows] - query).sum(axis=1)
            yield zip(squares / 2 if cosine else np.sqrt(squares), rows, strict=True)


def scan_signatures(workload: Workload) -> Iterator[Hits]:
    objects = read_signatures(workload.objects)
    own = np.array([similarity(signature, signature[np.newaxis])[0] for signature in objects])
    for query in read_signatures(workload.queries):
        squares = own + similarity(query, query[np.newaxis]) - 2 * similarity(query, objects)
        rows = np.argpartition(squares, SHORTLIST)[:SHORTLIST]
        yield zip(np.sqrt(np.maximum(squares[rows], 0)), rows, strict=True)


def similarity(one: Doubles, others: Doubles) -> Doubles:
    """For each of the others, the sum over pairs of centroids of w w' exp(-alpha d²)."""
    left, right = one[:, 1:], others[:, :, 1:]
    squares = np.square(left).sum(axis=1) + np.square(right).sum(axis=2, keepdims=True) - 2 * right @ left.T
    return np.asarray((np.exp(-SQFD_ALPHA * squares) @ one[:, 0] * others[:, :, 0]).sum(axis=1))


def read_signatures(file: Path) -> Doubles:
    """Indexed by signature and centroid. The last axis holds the weight, and then the coordinates."""
    signatures = (json.loads(line)["value"]["signature"] for line in file.read_text().splitlines())
    rows = [[[centroid["weight"], *centroid["values"]] for centroid in each["centroids"]] for each in signatures]
    return np.array(rows, np.float32).astype(np.float64)
