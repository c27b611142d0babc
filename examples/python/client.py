"""Stores the rows of a NumPy array in Almagest, and searches them."""

import os
from pathlib import Path

import grpc
import numpy as np
from almagest.v1 import collection_service_pb2 as collections
from almagest.v1 import data_pb2 as data
from almagest.v1 import object_service_pb2 as objects
from almagest.v1 import search_service_pb2 as search
from almagest.v1.collection_service_pb2_grpc import CollectionServiceStub
from almagest.v1.object_service_pb2_grpc import ObjectServiceStub
from almagest.v1.search_service_pb2_grpc import SearchServiceStub
from numpy.typing import NDArray

NAME = "python-example"
VALUES_PER_REQUEST = 500_000


def connect() -> grpc.Channel:
    address = os.environ.get("ALMAGEST_SERVER", "127.0.0.1:7150")
    options = [("grpc.max_receive_message_length", 33 << 20)]
    if "ALMAGEST_API_KEY" not in os.environ:
        return grpc.insecure_channel(address, options)
    authority = Path(os.environ["ALMAGEST_CA"]).read_bytes() if "ALMAGEST_CA" in os.environ else None
    key = grpc.access_token_call_credentials(os.environ["ALMAGEST_API_KEY"])
    credentials = grpc.composite_channel_credentials(grpc.ssl_channel_credentials(authority), key)
    return grpc.secure_channel(address, credentials, options)


def value(row: NDArray[np.float32]) -> data.Value:
    return data.Value(vector=data.Vector(values=row.tolist()))


def upsert(channel: grpc.Channel, rows: NDArray[np.float32]) -> None:
    """Stores each row with its number as its id."""
    step = min(10_000, VALUES_PER_REQUEST // rows.shape[1])
    for start in range(0, len(rows), step):
        part = enumerate(rows[start : start + step], start)
        batch = [data.DataObject(id=str(number), value=value(row)) for number, row in part]
        ObjectServiceStub(channel).Upsert(objects.UpsertRequest(collection=NAME, objects=batch))


def knn(channel: grpc.Channel, queries: NDArray[np.float32], k: int) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The row numbers and the distances of the k nearest, with a row for each query."""
    request = search.KnnBatchRequest(collection=NAME, queries=map(value, queries), k=k)
    results = SearchServiceStub(channel).KnnBatch(request).results
    ids = np.array([[int(hit.id) for hit in result.hits] for result in results])
    return ids, np.array([[hit.distance for hit in result.hits] for result in results])


def main() -> None:
    random = np.random.default_rng(1)
    rows, queries = random.random((20_000, 8), np.float32), random.random((5, 8), np.float32)
    with connect() as channel:
        catalog = CollectionServiceStub(channel)
        catalog.Create(collections.CreateRequest(name=NAME, distance="euclidean"))
        try:
            upsert(channel, rows)
            ids, distances = knn(channel, queries, k=3)
            request = search.RangeRequest(collection=NAME, query=value(queries[0]), radius=distances[0, -1])
            within = sorted(int(hit.id) for part in SearchServiceStub(channel).Range(request) for hit in part.hits)
        finally:
            catalog.Delete(collections.CollectionServiceDeleteRequest(name=NAME))

    scan = np.linalg.norm(rows.astype(np.float64) - queries[:, np.newaxis], axis=2).argsort()[:, :3]
    print("nearest:", ids[0].tolist(), "within the last one's distance:", within)
    print("equal to a scan:", np.array_equal(ids, scan) and within == sorted(scan[0]))


if __name__ == "__main__":
    main()
