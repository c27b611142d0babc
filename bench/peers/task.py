"""One kind of search on one data set, and how a peer is timed and checked on it."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

K = 10
SECONDS = 1.0

# In float32, an exact peer may swap two neighbours that nearly tie.
EXACT_RECALL = 0.999

Answers = Sequence[Any] | NDArray[Any]

# Answers the first n queries with the positions of their hits.
Searcher = Callable[[int], Answers]

# A searcher for each setting that is worth trying, with its description.
Settings = Iterable[tuple[str, Searcher]]


@dataclass(frozen=True)
class Task:
    name: str
    directory: Path
    distance: str
    dimension: int
    # NaN for the K nearest.
    radius: float
    # Whether to time approximate indexes too.
    approximate: bool

    @property
    def is_knn(self) -> bool:
        return math.isnan(self.radius)

    @property
    def files(self) -> tuple[Path, Path]:
        return self.directory / "objects", self.directory / "queries"

    def lines(self) -> list[list[str]]:
        return [file.read_text("utf-8").split("\n")[:-1] for file in self.files]


class Referee:
    """Times peers, and checks their hits by the true distance from a query to an object, both by position."""

    def __init__(self, task: Task, distance: Callable[[int, int], float]) -> None:
        truth = np.loadtxt(task.directory / "truth")
        self.task = task
        self.distance = distance
        self.hit_counts = truth[:, 0].astype(int).tolist()
        self.farthest = truth[:, 1].tolist()

    def recall(self, answers: Answers) -> float:
        """A hit counts if it is as near as the true last one, give or take float32's rounding."""
        found = sum(
            self.distance(query, int(hit)) <= self.farthest[query] * (1 + 1e-5) + 1e-7
            for query, hits in enumerate(answers)
            for hit in hits
        )
        wanted = sum(self.hit_counts[: len(answers)])
        return found / wanted if wanted else 1.0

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

    def report(self, method: str, settings: Settings, batched: bool = False) -> None:
        """Prints the line of the fastest setting that is exact, or if none is, of the one with the best recall."""
        with threadpool_limits(1):
            results = [(*self.measure(search), setting) for setting, search in settings]
        micros, recall, setting = min(results, key=lambda result: (-min(result[1], EXACT_RECALL), result[0]))
        self.print_line(method, batched, micros, recall, setting)

    def print_line(self, method: str, batched: bool, micros: float, recall: float, setting: str) -> None:
        print(self.task.name, method, batched, micros, recall, setting, sep="\t", flush=True)
