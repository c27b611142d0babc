"""Tiny workloads, made outside the user's cache."""

from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
from numpy.typing import ArrayLike
from wire.scan import GroundTruth
from workloads.catalog import Workload, saving


def scan(workload: Workload) -> GroundTruth:
    with TemporaryDirectory() as directory, patch("workloads.cache.CACHE", Path(directory)), patch("sys.stderr"):
        return GroundTruth(workload)


def scan_vectors(distance: str, objects: ArrayLike, queries: ArrayLike) -> GroundTruth:
    rows = np.array(objects, np.float32), np.array(queries, np.float32)
    return scan(Workload("sample", distance, "npy", saving(lambda: rows, np.save)))


def points_on_a_line(*queries: float) -> GroundTruth:
    """The objects are the whole numbers below 100, each in its own row."""
    return scan_vectors("euclidean", [[number] for number in range(100)], [[query] for query in queries])
