"""The peer for the nearest sets by Jaccard's distance: an inverted index in NumPy."""

from collections import defaultdict

import numpy as np

from peers.task import Answers, K, Referee, Task


def report(task: Task) -> None:
    objects, queries = ([set(line.split()) for line in lines] for lines in task.lines())
    holders = defaultdict(list)
    for position, members in enumerate(objects):
        for member in members:
            holders[member].append(position)
    postings = {member: np.array(positions) for member, positions in holders.items()}
    sizes = np.array([len(members) for members in objects], np.float32)
    nobody = np.empty(0, int)

    def by_counting(n: int) -> Answers:
        answers = []
        for query in queries[:n]:
            shared = np.bincount(np.concatenate([postings.get(m, nobody) for m in query]), minlength=len(objects))
            shared = shared.astype(np.float32)
            answers.append(np.argpartition(shared / (shared - sizes - len(query)), K)[:K])
        return answers

    def by_sorting(n: int) -> Answers:
        answers = []
        for query in queries[:n]:
            # The first K objects are counted once more, so that there are always K to return.
            lists = [np.arange(K), *(postings.get(member, nobody) for member in query)]
            found, shared = np.unique(np.concatenate(lists, dtype=np.int32), return_counts=True)
            shared[:K] -= 1
            answers.append(found[np.argpartition(shared / (shared - sizes[found] - len(query)), K - 1)[:K]])
        return answers

    referee = Referee(task, lambda q, o: len(queries[q] ^ objects[o]) / len(queries[q] | objects[o]))
    referee.report("NumPy inverted index", [("by counting", by_counting), ("by sorting", by_sorting)])
