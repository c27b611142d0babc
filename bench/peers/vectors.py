"""The peers for dense vectors. All of them search by the Euclidean distance."""

from collections.abc import Callable
from functools import partial
from typing import Any

import faiss
import hnswlib
import numpy as np
from numpy.typing import NDArray
from pykdtree.kdtree import KDTree
from scipy.spatial import cKDTree
from sklearn.neighbors import BallTree

from peers import openblas, vp_tree
from peers.task import K, Referee, Settings, Task

# From this dimension on, k-d trees and ball trees are many times slower than a scan.
HIGH_DIMENSION = 100

Floats = NDArray[np.float32]


def report(task: Task) -> None:
    exact = [made_euclidean(task, np.fromfile(file, "<f4").reshape(-1, task.dimension)) for file in task.files]
    if task.distance == "quadratic-form":
        # Centred, since Faiss expands the square and would lose the small distances.
        exact = [rows - exact[0].mean(axis=0) for rows in exact]
    objects, queries = (np.ascontiguousarray(rows, np.float32) for rows in exact)

    def distance(q: int, o: int) -> float:
        length = float(np.linalg.norm(exact[1][q] - exact[0][o]))
        return length**2 / 2 if task.distance == "cosine" else length

    referee = Referee(task, distance)
    referee.report("Faiss IndexFlat", faiss_flat(objects, queries, batched=False))
    referee.report("Faiss IndexFlat", faiss_flat(objects, queries, batched=True), batched=True)
    if task.dimension >= HIGH_DIMENSION:
        referee.report("Faiss Panorama", faiss_panorama(objects, queries))
    else:
        referee.report("pykdtree", trees(lambda size: KDTree(objects, size), [16, 32, 64], queries), batched=True)
        referee.report("SciPy cKDTree", trees(lambda size: cKDTree(objects, size), [16, 32, 64], queries))
        referee.report("scikit-learn BallTree", trees(lambda size: BallTree(objects, size), [40], queries))
    referee.report("NMSLIB VP-tree", vp_tree.settings(objects, queries))
    if task.approximate:
        report_hnsw(referee, objects, queries)


def made_euclidean(task: Task, rows: Floats) -> NDArray[np.float64]:
    wide = rows.astype(np.float64)
    if task.distance == "quadratic-form":
        return np.asarray(wide @ np.linalg.cholesky(np.loadtxt(task.directory / "matrix")))
    return np.asarray(wide / np.linalg.norm(wide, axis=1, keepdims=True)) if task.distance == "cosine" else wide


def ask_faiss(index: Any, queries: Floats, n: int) -> NDArray[Any]:  # noqa: ANN401
    return np.asarray(index.search(queries[:n], K)[1])


def faiss_flat(objects: Floats, queries: Floats, batched: bool) -> Settings:
    """With vectors of one length, the inner product ranks them as the distance does, and is a little quicker."""
    faiss.cvar.distance_compute_blas_threshold = 1 if batched else 2**31 - 1
    unit = np.allclose(np.linalg.norm(objects, axis=1), 1)
    for kind in [faiss.IndexFlatL2, faiss.IndexFlatIP] if unit and objects.shape[1] > 3 else [faiss.IndexFlatL2]:
        index = kind(objects.shape[1])
        index.add(objects)
        kernel = f", OpenBLAS kernel {openblas.kernel_in_use()}" if batched else ""
        yield kind.__name__ + kernel, partial(ask_faiss, index, queries)


def faiss_panorama(objects: Floats, queries: Floats) -> Settings:
    """The rotation is trained once, and the queries are rotated beforehand."""
    dimension = objects.shape[1]
    rotation = faiss.PCAMatrix(dimension, dimension)
    rotation.train(objects)
    rotated, rotated_queries = rotation.apply(objects), rotation.apply(queries)
    for levels in (4, 8, 16):
        description = f"FlatL2Panorama{levels}_1024"
        index = faiss.index_factory(dimension, description)
        index.add(rotated)
        yield f"PCA{dimension},{description}", partial(ask_faiss, index, rotated_queries)


def ask_tree(tree: Any, queries: Floats, n: int) -> NDArray[Any]:  # noqa: ANN401
    return np.asarray(tree.query(queries[:n], K)[1])


def trees(build: Callable[[int], object], sizes: list[int], queries: Floats) -> Settings:
    for size in sizes:
        yield f"leaves of {size}", partial(ask_tree, build(size), queries)


def report_hnsw(referee: Referee, objects: Floats, queries: Floats) -> None:
    """At each recall, with the least ef that reaches it."""
    index = hnswlib.Index("l2", objects.shape[1])
    index.init_index(len(objects), M=16, ef_construction=100)
    index.add_items(objects)

    def search(n: int) -> NDArray[Any]:
        return np.asarray(index.knn_query(queries[:n], K, num_threads=1)[0])

    wanted = [0.99, 0.999]
    for ef in (round(K * 1.5**step) for step in range(16)):
        index.set_ef(ef)
        recall = referee.recall(search(min(512, len(queries))))
        while wanted and (recall >= wanted[0] or ef > 4000):
            referee.report(f"hnswlib at {wanted.pop(0)}", [(f"M 16, ef {ef}", search)])
        if not wanted:
            return
