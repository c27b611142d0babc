"""The peers for texts under the edit distance."""

import numpy as np
from numpy.typing import NDArray
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from peers import symspell, vp_tree
from peers.task import Answers, K, Referee, Task

LONGEST_WORD = 64


def report(task: Task) -> None:
    texts, queries = task.lines()
    referee = Referee(task, lambda q, o: Levenshtein.distance(queries[q], texts[o]))
    cutoff = None if task.is_knn else int(task.radius)

    def extract(n: int) -> Answers:
        limit = K if cutoff is None else None
        found = (
            process.extract(q, texts, scorer=Levenshtein.distance, score_cutoff=cutoff, limit=limit)
            for q in queries[:n]
        )
        return [[position for _, _, position in hits] for hits in found]

    def matrix(n: int) -> Answers:
        # A distance must fit a byte.
        most = 254 if cutoff is None else cutoff
        rows = process.cdist(queries[:n], texts, scorer=Levenshtein.distance, score_cutoff=most, dtype=np.uint8)
        return [nearest(row) if cutoff is None else np.flatnonzero(row <= cutoff) for row in rows]

    referee.report("RapidFuzz extract", [("", extract)])
    referee.report("RapidFuzz cdist", [("", matrix)], batched=True)
    # NMSLIB counts bytes, not letters, and has no range search in Python. On long texts it takes minutes to build.
    if cutoff is None and all(text.isascii() and len(text) <= LONGEST_WORD for text in texts):
        referee.report("NMSLIB VP-tree", vp_tree.settings(texts, queries))
    if cutoff is not None and cutoff <= symspell.MOST_EDITS:
        symspell.report(referee, texts, cutoff)


def nearest(row: NDArray[np.uint8]) -> NDArray[np.intp]:
    near = next(found for edits in range(256) if len(found := np.flatnonzero(row <= edits)) >= K)
    return near[np.argsort(row[near], kind="stable")[:K]]
