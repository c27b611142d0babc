"""One build of Almagest, running as real processes and holding one workload."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import grpc
import numpy as np
from almagest.v1.data_pb2 import Value, Vector
from almagest.v1.search_service_pb2 import KnnBatchRequest, KnnBatchResponse, KnnRequest, KnnResponse
from google.protobuf.json_format import ParseDict
from grpc_health.v1.health_pb2 import HealthCheckResponse
from workloads.catalog import Workload

from wire.builds import run
from wire.callers import Search
from wire.processes import ProcessGroup, ServerProcess
from wire.scan import GroundTruth, K

STANDALONE = 0
BATCH = 1000


class Cluster:
    """ZooKeeper, shard nodes and a coordinator, each in its own process; or with STANDALONE nodes, all in one."""

    def __init__(self, launcher: Path, nodes: int, workload: Workload, processes: ProcessGroup) -> None:
        self.workload = workload
        self.processes = processes
        self.truth = GroundTruth(workload)
        self.warmed_seconds = 0.0
        self.address = ""
        self._launcher = launcher
        self._nodes = nodes
        self._queries = read_values(workload.queries)
        self._requests = cache(self._encode_requests)

    def start(self) -> float:
        """Returns the seconds from the first launch until the last server is ready. The nodes start together."""
        began = time.perf_counter()
        self.warmed_seconds = 0
        if self._nodes == STANDALONE:
            self.address = await_address(self._launch_with_data("standalone", "standalone"))
        else:
            zookeeper = ["--zookeeper", await_address(self._launch_with_data("zookeeper", "zookeeper"))]
            for node in [self._launch_with_data(f"node-{n}", "shard-node", *zookeeper) for n in range(self._nodes)]:
                await_address(node)
            self.address = await_address(self._launch("coordinator", "coordinator", *zookeeper))
        return time.perf_counter() - began

    def _launch_with_data(self, name: str, *arguments: object) -> ServerProcess:
        return self._launch(name, *arguments, "--data-dir", self.processes.directory / name)

    def _launch(self, name: str, *arguments: object) -> ServerProcess:
        return self.processes.start(name, [self._launcher, *arguments, "--port", 0])

    def command(self, *arguments: object) -> str:
        """Runs a client command of this build against the cluster, and returns its output."""
        return run(self._launcher, *arguments, "--server", self.address)

    def load(self, collection: str, *options: object) -> None:
        self.command("import", collection, self.workload.objects, "--distance", self.workload.distance, *options)

    def channel(self) -> grpc.Channel:
        """A channel with a connection of its own, which is open by the time that it is returned."""
        channel = grpc.insecure_channel(self.address, [("grpc.use_local_subchannel_pool", 1)])
        health_check(channel)(0)
        return channel

    @contextmanager
    def connect(self) -> Iterator[Search]:
        with self.channel() as channel:
            yield self.knn(channel, self.workload.name)

    def knn(self, channel: grpc.Channel, collection: str, explain: bool = False) -> Search:
        call = channel.unary_unary("/almagest.v1.SearchService/Knn", response_deserializer=KnnResponse.FromString)
        requests = self._requests(collection, explain)
        return lambda query: call(requests[query])

    def knn_requests(self, collection: str, explain: bool = False) -> list[KnnRequest]:
        return [KnnRequest(collection=collection, query=query, k=K, explain=explain) for query in self._queries]

    def _encode_requests(self, collection: str, explain: bool) -> list[bytes]:
        return [request.SerializeToString() for request in self.knn_requests(collection, explain)]

    def knn_batches(self, channel: grpc.Channel, collection: str) -> Callable[[], list[KnnResponse]]:
        """Returns a function that sends all the queries, one batch after another."""
        method = "/almagest.v1.SearchService/KnnBatch"
        call = channel.unary_unary(method, response_deserializer=KnnBatchResponse.FromString)
        batches = (self._queries[start : start + BATCH] for start in range(0, len(self._queries), BATCH))
        requests = [KnnBatchRequest(collection=collection, queries=batch, k=K).SerializeToString() for batch in batches]
        return lambda: [result for request in requests for result in call(request).results]

    def check(self, query: int, reply: Any) -> float:  # noqa: ANN401
        self.truth.require_equal(query, ((hit.distance, int(hit.id)) for hit in reply.hits))
        return 1

    def check_all(self, replies: list[KnnResponse]) -> None:
        """Requires the right reply to every query, in their order."""
        for query, reply in zip(range(len(self.truth)), replies, strict=True):
            self.check(query, reply)


def health_check(channel: grpc.Channel) -> Search:
    """gRPC's standard health check, in the form of a search that ignores its query."""
    call = channel.unary_unary("/grpc.health.v1.Health/Check", response_deserializer=HealthCheckResponse.FromString)
    return lambda _: call(b"")


def await_address(server: ServerProcess) -> str:
    return server.await_line("^ready ").split()[-1]


def read_values(file: Path) -> list[Value]:
    if file.suffix == ".npy":
        return [Value(vector=Vector(values=row)) for row in np.load(file).tolist()]
    return [ParseDict(json.loads(line)["value"], Value()) for line in file.read_text().splitlines()]
