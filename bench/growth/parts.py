"""What is measured, of which builds, and against which targets."""

import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from wire.builds import RELEASE, TODAY, launcher
from wire.cluster import Cluster
from wire.figures import Figures
from wire.processes import process_group
from wire.targets import Results, Target, at_most, share_of_release
from workloads.catalog import WORKLOADS

from growth import changes
from growth.points import Draw, Points, clusters, uniform
from growth.server import Searches, Standalone, medians, standalone

WARM_UP_SECONDS = 12
TURNS = 20
TURN_SECONDS = 0.2

IMPORT = "import until indexed, s"
RESTART = "restart until the first search, s"
DISK = "disk ÷ raw vectors, once settled"
GROWTH = "search on the node, large ÷ small"
AFTER_CHURN = "search on the node, after half was replaced ÷ before"


@dataclass(frozen=True)
class Part:
    name: str
    summary: str
    builds: tuple[str, ...]
    measure: Callable[[list[str]], Results]
    targets: list[Target]


@contextmanager
def points_of(kind: Callable[[int], Draw], objects: int) -> Iterator[Points]:
    with TemporaryDirectory(prefix="almagest-growth-") as directory:
        yield Points(Path(directory, "points.npy"), kind, objects)


def in_turns(first: Searches, second: Searches, warm_up: float) -> tuple[float, float]:
    """The median microseconds on the node of each. They take short turns, so that the host's drift cancels out."""
    for _ in range(round(warm_up / TURN_SECONDS / 2)):
        first.run(TURN_SECONDS)
        second.run(TURN_SECONDS)
    turns = [(first.run(TURN_SECONDS), second.run(TURN_SECONDS)) for _ in range(TURNS)]
    return medians([t for times, _ in turns for t in times])[0], medians([t for _, times in turns for t in times])[0]


def growth(kind: Callable[[int], Draw], few: int, many: int, with_changes: bool) -> Callable[[list[str]], Results]:
    def measure(build: str, small: Points, large: Points) -> Figures:
        with standalone(build) as server:
            figures: Figures = {IMPORT: server.load("large", large.file)}
            figures[DISK] = server.await_settled(time.monotonic()) / large.rows.nbytes
            figures[RESTART] = server.restart("large", large)
            figures["pivots"] = server.describe("large").pivots
            server.load("small", small.file)
            return figures | searched(server, small, large, with_changes and build == TODAY)

    def each_build(builds: list[str]) -> Results:
        with points_of(kind, few) as small, points_of(kind, many) as large:
            # Today's build goes last, since it changes the points.
            return dict(reversed([(build, measure(build, small, large)) for build in reversed(builds)]))

    return each_build


def searched(server: Standalone, small: Points, large: Points, with_changes: bool) -> Figures:
    with (
        closing(Searches(server.address, "small", small)) as of_small,
        closing(Searches(server.address, "large", large)) as of_large,
    ):
        of_small.check(small.nearest())
        of_large.check(large.nearest())
        base, grown = in_turns(of_small, of_large, WARM_UP_SECONDS)
        figures: Figures = {"search on the node, small, µs": base, "search on the node, large, µs": grown}
        figures[GROWTH] = grown / base
        if with_changes:
            figures |= changes.under_upserts(server, "large", large, of_large)
            changes.replace_half(server, "large", large)
            of_large.check(large.nearest())
            base_after, churned = in_turns(of_small, of_large, 2)
            figures[AFTER_CHURN] = churned / base_after / (grown / base)
            figures |= changes.split(server, "large", large)
        return figures


def import_embeddings(builds: list[str]) -> Results:
    """The builds take turns, each time on a new server. The figure is the median of three."""
    workload = WORKLOADS["embeddings"]
    seconds: dict[str, list[float]] = {build: [] for build in builds}
    for build in 3 * builds:
        with standalone(build) as server:
            seconds[build].append(server.load(workload.name, workload.objects, workload.distance))
    return {build: {IMPORT: statistics.median(times)} for build, times in seconds.items()}


def fan_out(builds: list[str]) -> Results:
    """The same small collection on one of four nodes and on all, so that the difference is the cost of asking more."""
    with process_group() as processes, points_of(uniform, 20_000) as points:
        cluster = Cluster(launcher(TODAY), 4, WORKLOADS["places"], processes)
        cluster.start()
        cpu: dict[int, list[float]] = {1: [], 4: []}
        for shards in cpu:
            cluster.command("import", f"on-{shards}", points.file, "--distance", "euclidean", "--shards", shards)
        for seconds in [1.0] * 35 + [0.5] * 10:
            for shards in cpu:
                with closing(Searches(cluster.address, f"on-{shards}", points)) as searches:
                    before = processes.cpu_seconds()
                    calls = len(searches.run(seconds))
                    cpu[shards].append((processes.cpu_seconds() - before) / calls * 1e6)
                    searches.check(points.nearest())
        one, four = (statistics.median(cpu[shards][-10:]) for shards in cpu)
    return {TODAY: {"servers' CPU a search on one node, µs": one, "for each further node, µs": (four - one) / 3}}


PARTS = [
    Part(
        "clusters",
        "clusters of 5,000 in 128 dimensions, 2,000,000 objects against 200,000",
        (TODAY, RELEASE),
        growth(clusters, 200_000, 2_000_000, with_changes=True),
        [
            at_most(GROWTH, 2),
            at_most(changes.UNDER_UPSERTS, 2),
            at_most(AFTER_CHURN, 1.5),
            share_of_release(IMPORT, 1 / 2),
            share_of_release(RESTART, 1 / 4),
            at_most(DISK, 2.8),
        ],
    ),
    Part(
        "clusters-10m",
        "the same, 10,000,000 against 200,000; it needs 30 GB of disk and 16 GB of page cache",
        (TODAY,),
        growth(clusters, 200_000, 10_000_000, with_changes=False),
        [at_most(GROWTH, 3), at_most(DISK, 2.8)],
    ),
    Part(
        "uniform",
        "uniform in 10 dimensions, 10,000,000 against 1,000,000",
        (TODAY,),
        growth(uniform, 1_000_000, 10_000_000, with_changes=False),
        [at_most(GROWTH, 2.5)],
    ),
    Part(
        "embeddings",
        "importing 100,000 embeddings into a new server",
        (TODAY, RELEASE),
        import_embeddings,
        [share_of_release(IMPORT, 1 / 2)],
    ),
    Part("fan-out", "what a search pays for each node that it asks", (TODAY,), fan_out, []),
]
