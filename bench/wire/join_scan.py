"""The ground truth of a search for a collection's own objects: a scan in double precision, for a sample of them."""

from pathlib import Path

import numpy as np

from wire.scan import Doubles, Hits

SAMPLE = 400
TOLERANCE = 1e-9


def scan_sample(file: Path) -> dict[int, Doubles]:
    """The cosine distances from some evenly spaced objects to all. An object is infinitely far from itself."""
    objects = np.load(file).astype(np.float64)
    objects /= np.linalg.norm(objects, axis=1, keepdims=True)
    rows = np.arange(0, len(objects), max(1, len(objects) // SAMPLE))
    distances = 1 - objects[rows] @ objects.T
    distances[np.arange(len(rows)), rows] = np.inf
    return dict(zip(rows.tolist(), distances, strict=True))


def require_equal(row: int, hits: Hits, distances: Doubles, expected: Doubles) -> None:
    """Requires distinct objects, each at its true distance, and those distances to be the expected ones."""
    found = sorted(hits)
    if not len(expected) == len(found) == len({other for _, other in found}) or any(
        max(abs(distance - distances[other]), abs(distance - true_distance)) > TOLERANCE
        for (distance, other), true_distance in zip(found, expected, strict=True)
    ):
        raise RuntimeError(f"object {row} got {found}, but a scan finds the distances {expected.tolist()}")
