"""One build's `standalone` with a heap of 1 GiB, and the calls that the benchmark makes of it."""

import os
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import grpc
from almagest.v1.collection_service_pb2 import CollectionServiceGetRequest, CollectionServiceGetResponse
from almagest.v1.data_pb2 import DataObject, Value, Vector
from almagest.v1.object_service_pb2 import UpsertRequest
from almagest.v1.search_service_pb2 import KnnRequest, KnnResponse
from wire.builds import launcher, run
from wire.processes import HOST, START_SECONDS, ProcessGroup, free_port, process_group

from growth.points import Floats, K, Points

# A replica frees its buffers and its log 20 s after its last write, and compactions may follow.
SETTLED_AFTER_SECONDS = 10
IDLE_SECONDS = 25


class Searches:
    """The queries of one collection, encoded beforehand and asked in turn."""

    def __init__(self, address: str, collection: str, points: Points) -> None:
        self._channel = grpc.insecure_channel(address, [("grpc.use_local_subchannel_pool", 1)])
        self._call = self._channel.unary_unary(
            "/almagest.v1.SearchService/Knn", response_deserializer=KnnResponse.FromString
        )
        self._requests = [
            KnnRequest(collection=collection, query=value_of(query), k=K, explain=True).SerializeToString()
            for query in points.queries
        ]
        self._next = 0

    def ask(self, query: int) -> Any:  # noqa: ANN401
        return self._call(self._requests[query])

    def run(self, seconds: float) -> list[tuple[float, float]]:
        """Returns each search's microseconds on the slowest node, and at the caller."""
        times: list[tuple[float, float]] = []
        end = time.perf_counter() + seconds
        while (began := time.perf_counter()) < end or not times:
            self._next = (self._next + 1) % len(self._requests)
            reply = self.ask(self._next)
            times.append((max(node.microseconds for node in reply.stats.nodes), (time.perf_counter() - began) * 1e6))
        return times

    def check(self, nearest: list[list[int]]) -> None:
        for query, expected in enumerate(nearest):
            if [int(hit.id) for hit in self.ask(query).hits] != expected:
                raise RuntimeError(f"the answer to query {query} differs from a scan's")

    def close(self) -> None:
        self._channel.close()


def medians(times: list[tuple[float, float]]) -> tuple[float, float]:
    return statistics.median(node for node, _ in times), statistics.median(caller for _, caller in times)


def value_of(vector: Floats) -> Any:  # noqa: ANN401
    return Value(vector=Vector(values=vector.tolist()))


@contextmanager
def upserts(address: str, collection: str) -> Iterator[Callable[[Iterable[int], Floats], None]]:
    with grpc.insecure_channel(address) as channel:
        call = channel.unary_unary("/almagest.v1.ObjectService/Upsert", UpsertRequest.SerializeToString)

        def upsert(ids: Iterable[int], vectors: Floats) -> None:
            objects = [DataObject(id=str(id), value=value_of(row)) for id, row in zip(ids, vectors, strict=True)]
            call(UpsertRequest(collection=collection, objects=objects))

        yield upsert


class Standalone:
    def __init__(self, build: str, processes: ProcessGroup) -> None:
        self._launcher = launcher(build)
        self._processes = processes
        self._port = free_port()
        self._data = processes.directory / "data"
        self.address = f"{HOST}:{self._port}"

    def start(self) -> None:
        self._launch().await_line("^ready ")

    def _launch(self) -> Any:  # noqa: ANN401
        options = ["--data-dir", self._data, "--port", self._port, "--http-port", 0]
        return self._processes.start("standalone", ["env", "JAVA_OPTS=-Xmx1g", self._launcher, "standalone", *options])

    def command(self, *arguments: object) -> str:
        return run(self._launcher, *arguments, "--server", self.address)

    def load(self, collection: str, file: Path, distance: str = "euclidean") -> float:
        """Returns the seconds of the whole `import` process, which ends when all is indexed."""
        os.sync()
        began = time.perf_counter()
        self.command("import", collection, file, "--distance", distance)
        return time.perf_counter() - began

    def restart(self, collection: str, points: Points) -> float:
        """Stops cleanly, and returns the seconds from the next launch until a search is answered."""
        self._processes.stop()
        request = KnnRequest(collection=collection, query=value_of(points.queries[0]), k=K).SerializeToString()
        began = time.perf_counter()
        server = self._launch()
        while True:
            try:
                with grpc.insecure_channel(self.address, [("grpc.use_local_subchannel_pool", 1)]) as channel:
                    channel.unary_unary("/almagest.v1.SearchService/Knn")(request)
                break
            except grpc.RpcError as error:
                if time.perf_counter() - began > 5 * START_SECONDS:
                    raise RuntimeError(f"no search was answered after a restart: {error}") from error
                time.sleep(0.05)
        seconds = time.perf_counter() - began
        server.await_line("^ready ")
        return seconds

    def describe(self, collection: str) -> Any:  # noqa: ANN401
        with grpc.insecure_channel(self.address) as channel:
            reply = channel.unary_unary("/almagest.v1.CollectionService/Get")(
                CollectionServiceGetRequest(name=collection).SerializeToString()
            )
        return CollectionServiceGetResponse.FromString(reply).collection

    def await_settled(self, last_write: float) -> int:
        """Waits until the files have stopped changing, and returns their size."""
        size, since = 0, time.monotonic()
        while time.monotonic() < max(since + SETTLED_AFTER_SECONDS, last_write + IDLE_SECONDS):
            now = self._size()
            since = since if abs(now - size) < 1 << 20 else time.monotonic()
            size = now
            time.sleep(1)
        return size

    def _size(self) -> int:
        try:
            return sum(file.stat().st_size for file in self._data.rglob("*") if file.is_file())
        except FileNotFoundError:
            return 0


@contextmanager
def standalone(build: str) -> Iterator[Standalone]:
    with process_group() as processes:
        server = Standalone(build, processes)
        server.start()
        yield server
