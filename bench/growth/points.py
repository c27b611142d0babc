"""Random vectors in a file that may exceed the memory, and the scan that checks answers against them."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Draw = Callable[[np.random.Generator, int], Floats]

K = 10
CLUSTER_SIZE = 5000
QUERIES = 1000
CHECKED_QUERIES = 20
ROWS_AT_A_TIME = 100_000


def clusters(objects: int) -> Draw:
    """Clusters of 5,000 in 128 dimensions, with centres from N(0, 1) and a spread of 0.3, in random order."""
    centres = np.random.default_rng(0).standard_normal((max(1, objects // CLUSTER_SIZE), 128), np.float32)

    def draw(random: np.random.Generator, count: int) -> Floats:
        noise = np.float32(0.3) * random.standard_normal((count, 128), np.float32)
        vectors: Floats = centres[random.integers(len(centres), size=count)] + noise
        return vectors

    return draw


def uniform(objects: int) -> Draw:
    return lambda random, count: random.random((count, 10), np.float32)


class Points:
    """An object's id is its row. Whoever upserts one also changes its row, so the file is always the ground truth."""

    def __init__(self, file: Path, kind: Callable[[int], Draw], objects: int) -> None:
        self.file = file
        self.draw = kind(objects)
        random = np.random.default_rng(1)
        self.queries = self.draw(random, QUERIES)
        self.rows = np.lib.format.open_memmap(file, "w+", np.float32, (objects, self.queries.shape[1]))
        for start in range(0, objects, ROWS_AT_A_TIME):
            self.rows[start : start + ROWS_AT_A_TIME] = self.draw(random, min(ROWS_AT_A_TIME, objects - start))
        self.rows.flush()

    def nearest(self) -> list[list[int]]:
        """The ids that a scan in double precision finds for the first queries, nearest first."""
        queries = self.queries[:CHECKED_QUERIES].astype(np.float64)
        ids = []
        for start in range(0, len(self.rows), ROWS_AT_A_TIME):
            part = self.rows[start : start + ROWS_AT_A_TIME].astype(np.float64)
            scores = np.einsum("ij,ij->i", part, part) - 2 * queries @ part.T
            ids.append(start + np.argpartition(scores, min(2 * K, len(part) - 1))[:, : 2 * K])
        return [self._rank(query, row) for query, row in zip(queries, np.hstack(ids), strict=True)]

    def _rank(self, query: NDArray[np.float64], ids: Iterable[int]) -> list[int]:
        return sorted(map(int, ids), key=lambda row: (float(np.sum((self.rows[row] - query) ** 2)), str(row)))[:K]
