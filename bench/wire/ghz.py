"""Load from ghz, whose callers run in parallel. Python's take turns at one lock, so few of their calls overlap."""

import io
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from google.protobuf.proto import serialize_length_prefixed
from workloads.cache import CHECKOUT, cached

from wire import callers
from wire.builds import run
from wire.callers import Load, Run
from wire.cluster import Cluster

PACKAGE = "github.com/bojand/ghz/cmd/ghz@v0.121.0"
PROTOS = CHECKOUT / "proto" / "src" / "main" / "protobuf"
CONNECTIONS = 4


def program() -> Path:
    """The ghz on the path, or else one that Go builds into the cache."""
    if installed := shutil.which("ghz"):
        return Path(installed)
    if not shutil.which("go"):
        raise RuntimeError("found no ghz. Install that, or install Go, which then builds it. Or name other scenarios.")
    return cached("ghz", lambda directory: run("env", f"GOBIN={directory}", "go", "install", PACKAGE)) / "ghz"


def measure(cluster: Cluster, count: int, warm_up: float, seconds: float) -> Load:
    """All callers but one are ghz's, which reads only a reply's status. The other's calls are timed and checked."""
    command = [program(), "--insecure", "--format", "json", "--binary-file", write_requests(cluster)]
    command += ["--import-paths", PROTOS, "--proto", "almagest/v1/search_service.proto"]
    command += ["--call", "almagest.v1.SearchService/Knn", "--concurrency", count - 1, "--connections", CONNECTIONS]

    with cluster.connect() as search:

        def drive(duration: float) -> Run:
            pool = ThreadPoolExecutor(1)
            ghz = pool.submit(run, *command, "--duration", f"{duration}s", "--duration-stop", "wait", cluster.address)
            pool.shutdown(wait=False)
            calls = callers.drive([search], len(cluster.truth), duration)
            return Run(calls, unchecked=successes(ghz.result()))

        if warm_up:
            drive(warm_up)
        return callers.account(cluster, lambda: drive(seconds))


def write_requests(cluster: Cluster) -> Path:
    buffer = io.BytesIO()
    for request in cluster.knn_requests(cluster.workload.name):
        serialize_length_prefixed(request, buffer)
    file = cluster.processes.directory / "requests.bin"
    file.write_bytes(buffer.getvalue())
    return file


def successes(report: str) -> int:
    """Returns how many calls ghz made, and fails if any did. Its exit status says nothing of them."""
    statuses = json.loads(report)["statusCodeDistribution"]
    if list(statuses) != ["OK"]:
        raise RuntimeError(f"ghz's calls ended in {statuses}")
    return int(statuses["OK"])
