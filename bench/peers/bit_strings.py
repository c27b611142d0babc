"""The peers for bit strings: Faiss for the Hamming distance, and FPSim2 for Tanimoto's."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import faiss
import numpy as np
import tables
from FPSim2 import FPSim2Engine
from FPSim2.io import create_db_file
from FPSim2.io.backends.pytables import sort_db_file
from FPSim2.io.chem import process_fp
from numpy.typing import NDArray
from rdkit.DataStructs import CreateFromFPSText

from peers.task import Answers, K, Referee, Settings, Task

Bytes = NDArray[np.uint8]


def report(task: Task) -> None:
    objects, queries = (np.fromfile(file, np.uint8).reshape(-1, task.dimension // 8) for file in task.files)

    def distance(q: int, o: int) -> float:
        different = int(np.bitwise_count(queries[q] ^ objects[o]).sum())
        union = int(np.bitwise_count(queries[q] | objects[o]).sum())
        return different if task.distance == "hamming" else different / max(1, union)

    referee = Referee(task, distance)
    if task.distance == "jaccard":
        referee.report("FPSim2", fpsim2(task, objects, queries))
        return
    referee.report("Faiss IndexBinaryFlat", faiss_flat(task, objects, queries), batched=True)
    radius = int(max(referee.farthest) if task.is_knn else task.radius)
    referee.report("Faiss IndexBinaryMultiHash", faiss_multi_hash(task, objects, queries, radius))


def ask_faiss(task: Task, index: Any, queries: Bytes, n: int) -> Answers:  # noqa: ANN401
    if task.is_knn:
        return np.asarray(index.search(queries[:n], K)[1])
    # Faiss's radius is exclusive.
    limits, _, ids = index.range_search(queries[:n], int(task.radius) + 1)
    return np.split(ids, limits[1:-1].astype(int))


def faiss_flat(task: Task, objects: Bytes, queries: Bytes) -> Settings:
    index = faiss.IndexBinaryFlat(task.dimension)
    index.add(objects)
    for use_heap in [True, False] if task.is_knn else [True]:
        index.use_heap = use_heap
        yield "by a heap" if use_heap else "by counting", partial(ask_faiss, task, index, queries)


def faiss_multi_hash(task: Task, objects: Bytes, queries: Bytes, radius: int) -> Settings:
    """It flips enough bits to be exact at the radius. For kNN that is the greatest true one, which favours it."""
    for pieces in (3, 4):
        index = faiss.IndexBinaryMultiHash(task.dimension, pieces, task.dimension // pieces)
        index.nflip = radius // pieces
        index.add(objects)
        yield f"{pieces} × {index.b} bits, {index.nflip} flips", partial(ask_faiss, task, index, queries)


def fpsim2(task: Task, objects: Bytes, queries: Bytes) -> Settings:
    """FPSim2 builds its file from molecules, so the fingerprints are added to an empty one."""
    with TemporaryDirectory() as directory:
        file = str(Path(directory, "fingerprints.h5"))
        create_db_file([], file, "smiles", "Morgan", {"radius": 2, "fpSize": task.dimension}, sort_by_popcnt=False)
        with tables.open_file(file, "a") as database:
            rows = (CreateFromFPSText(bits.tobytes().hex()) for bits in objects)
            database.root.fps.append([process_fp(row, position) for position, row in enumerate(rows)])
            # The file is sorted by this index, which is in order only if it is made after the rows.
            database.root.fps.cols.popcnt.remove_index()
            database.root.fps.cols.popcnt.create_csindex()
        sort_db_file(file)
        engine = FPSim2Engine(file)
    prepared = [CreateFromFPSText(bits.tobytes().hex()) for bits in queries]

    def search(n: int) -> Answers:
        if task.is_knn:
            return [engine.top_k(query, K, threshold=0)["mol_id"] for query in prepared[:n]]
        return [engine.similarity(query, 1 - task.radius - 1e-7)["mol_id"] for query in prepared[:n]]

    yield "", search
