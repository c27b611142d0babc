"""What is measured, on which cluster, after how much warm-up, and against which targets."""

from collections.abc import Callable
from dataclasses import dataclass, field

from workloads.catalog import Workload

from wire import faiss_flat, figures, joins, measurements, pgvector, redis_flat
from wire.callers import Pace
from wire.cluster import STANDALONE, Cluster
from wire.figures import Figures, at, distances
from wire.programs import POSTGRESQL, REDIS
from wire.targets import Target, at_most, excess_over_release, lead_in_rate, lead_in_time, ratio, share_of_release

Peer = Callable[[Workload, Pace], Figures]

PEERS: dict[str, Peer] = {
    "redis": redis_flat.measure,
    "pgvector": pgvector.measure,
    "faiss": faiss_flat.measure,
}
PEER_PROGRAMS = {"redis": REDIS, "pgvector": POSTGRESQL}
PEER_SERVERS = tuple(PEER_PROGRAMS)


@dataclass(frozen=True)
class Setup:
    """Scenarios that have the same setup share a cluster, and its warm-up."""

    workload: str
    nodes: int
    # Whether the workload is imported for the scenario, with the default settings.
    imported: bool = True
    # Whether both builds run at once and are measured in short turns, so that the host's drift cancels out.
    side_by_side: bool = False


@dataclass(frozen=True)
class Scenario:
    name: str
    summary: str
    setup: Setup
    measure: Callable[[Cluster, Pace, float], Figures]
    warm_up_seconds: float
    targets: list[Target]
    needs_ghz: bool = False
    # How peers are measured, where that is not as in PEERS.
    peer_jobs: dict[str, Peer] = field(default_factory=dict)

    @property
    def peers(self) -> list[str]:
        return [peer for peer in PEERS if any(peer in target.needs for target in self.targets)]


def times_a_health_check(limit: float) -> Target:
    return ratio("median ÷ a health check's", figures.SEARCH_BESIDE_HEALTH, figures.HEALTH, limit)


def lead_over_servers(least: float) -> list[Target]:
    return [
        lead_in_time(at(1, figures.MEDIAN), PEER_SERVERS, least),
        lead_in_rate(at(16, figures.THROUGHPUT), PEER_SERVERS, least),
    ]


# In the order in which they run. A restart comes last on its cluster, since it undoes the warm-up.
SCENARIOS = [
    Scenario(
        "places",
        "three node processes, one caller",
        Setup("places", nodes=3),
        measurements.against_health,
        warm_up_seconds=80,
        targets=[times_a_health_check(3), at_most(at(1, figures.SWITCHES), 25)],
    ),
    Scenario(
        "places-64",
        "three node processes, 64 callers from Python",
        Setup("places", nodes=3),
        measurements.many_callers,
        warm_up_seconds=110,
        targets=[share_of_release(at(64, figures.CPU), 1 / 5)],
    ),
    Scenario(
        "places-ghz",
        "three node processes, 64 callers from ghz",
        Setup("places", nodes=3),
        measurements.many_ghz_callers,
        warm_up_seconds=170,
        targets=[share_of_release(at(64, figures.CPU), 1 / 5)],
        needs_ghz=True,
    ),
    Scenario(
        "places-restart",
        "three node processes, just restarted",
        Setup("places", nodes=3),
        measurements.after_restart,
        warm_up_seconds=0,
        targets=[share_of_release(figures.FIRST_CALLS, 1 / 4), excess_over_release(figures.READY, 5)],
    ),
    Scenario(
        "places-standalone",
        "standalone, one caller",
        Setup("places", STANDALONE),
        measurements.against_health,
        warm_up_seconds=40,
        targets=[times_a_health_check(1.6)],
    ),
    Scenario(
        "count",
        "the whole process of `almagest count`",
        Setup("places", STANDALONE),
        measurements.count_command,
        warm_up_seconds=2,
        targets=[share_of_release(figures.WALL_TIME, 1 / 2)],
    ),
    Scenario(
        "standalone-restart",
        "places in standalone, just restarted",
        Setup("places", STANDALONE),
        measurements.after_restart,
        warm_up_seconds=0,
        targets=[excess_over_release(figures.READY, 5)],
    ),
    Scenario(
        "health",
        "health checks between searches of places, both builds side by side on three nodes",
        Setup("places", nodes=3, side_by_side=True),
        measurements.health_between_searches,
        warm_up_seconds=60,
        targets=[share_of_release(figures.HEALTH, 1)],
    ),
    Scenario(
        "health-standalone",
        "the same, in standalone",
        Setup("places", STANDALONE, side_by_side=True),
        measurements.health_between_searches,
        warm_up_seconds=40,
        targets=[share_of_release(figures.HEALTH, 1)],
    ),
    Scenario(
        "embeddings",
        "standalone against Redis and pgvector",
        Setup("embeddings", STANDALONE),
        measurements.one_and_sixteen_callers,
        warm_up_seconds=40,
        targets=lead_over_servers(2.5),
    ),
    Scenario(
        "graph",
        "the whole process of `graph` on the embeddings, against Faiss's search alone",
        Setup("embeddings", STANDALONE),
        joins.graph,
        warm_up_seconds=0,
        targets=[lead_in_time(figures.WALL_TIME, ("faiss",), 1)],
        peer_jobs={"faiss": joins.faiss_graph},
    ),
    Scenario(
        "duplicates",
        "the same for `duplicates`",
        Setup("embeddings", STANDALONE),
        joins.duplicates,
        warm_up_seconds=0,
        targets=[lead_in_time(figures.WALL_TIME, ("faiss",), 1)],
        peer_jobs={"faiss": joins.faiss_duplicates},
    ),
    Scenario(
        "embeddings-cluster",
        "three node processes",
        Setup("embeddings", nodes=3),
        measurements.one_and_sixteen_callers,
        warm_up_seconds=40,
        targets=[],
    ),
    Scenario(
        "fashion",
        "standalone against Redis and pgvector",
        Setup("fashion", STANDALONE),
        measurements.one_and_sixteen_callers,
        warm_up_seconds=40,
        targets=lead_over_servers(10),
    ),
    Scenario(
        "fashion-batch",
        "the whole process of `search --queries`, against Faiss's search alone",
        Setup("fashion", STANDALONE),
        measurements.search_command,
        warm_up_seconds=6,
        targets=[lead_in_time(figures.WALL_TIME, ("faiss",), 1.5)],
    ),
    Scenario(
        "sqfd",
        "signatures on 16 shards over four node processes",
        Setup("signatures", nodes=4, imported=False),
        measurements.distances_by_shards,
        warm_up_seconds=8,
        targets=[
            ratio("distances ÷ one shard's, singly", distances(16, False), distances(1, False), 1.3),
            ratio("distances ÷ one shard's, in a batch", distances(16, True), distances(1, True), 1.3),
        ],
    ),
]
