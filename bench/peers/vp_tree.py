"""NMSLIB's vantage-point tree, on vectors or texts."""

from typing import Any

import nmslib
import numpy as np
from numpy.typing import NDArray

from peers.task import K, Settings


def settings(objects: NDArray[np.float32] | list[str], queries: NDArray[np.float32] | list[str]) -> Settings:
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
