"""What the scenarios do to a running cluster."""

import itertools
import json
import os
import statistics
import time
from collections.abc import Callable

import numpy as np

from wire import callers, figures, ghz
from wire.callers import Call, Pace, timed, without_gc
from wire.cluster import Cluster, health_check
from wire.figures import Figures
from wire.scan import SQFD_ALPHA, K

# Even a warm cluster gets this long to adapt to a new kind of load.
LEAST_WARM_UP_SECONDS = 4

# Searches and health checks take turns in runs of this length. Both then meet the same noise, and the work that a
# search leaves behind slows few health checks.
RUN_LENGTH = 50

EXPLAINED_QUERIES = 200


def warm_up_due(cluster: Cluster, pace: Pace, seconds: float) -> float:
    """How much longer the cluster must be loaded to have had this much warm-up, counting earlier scenarios'."""
    due = max(seconds * pace.warm_up_scale - cluster.warmed_seconds, LEAST_WARM_UP_SECONDS * pace.warm_up_scale)
    cluster.warmed_seconds += due
    return due


def under_load(cluster: Cluster, pace: Pace, warm_up: float, count: int) -> Figures:
    return figures.of_load(count, callers.measure(cluster, count, warm_up_due(cluster, pace, warm_up), pace.seconds))


def many_callers(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    return under_load(cluster, pace, warm_up, 64)


def many_ghz_callers(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    return figures.of_load(64, ghz.measure(cluster, 64, warm_up_due(cluster, pace, warm_up), pace.seconds))


def against_health(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    """Also runs searches alone, to count what they cost."""
    return {
        **health_between_searches(cluster, pace, warm_up),
        **figures.of_load(1, callers.measure(cluster, 1, 0, pace.seconds)),
    }


def health_between_searches(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    """Times searches and health checks on one channel."""
    alternate(cluster, warm_up_due(cluster, pace, warm_up))
    searches, checks = alternate(cluster, pace.seconds)
    callers.check(cluster, searches)
    return {figures.SEARCH_BESIDE_HEALTH: callers.median_ms(searches), figures.HEALTH: callers.median_ms(checks)}


def alternate(cluster: Cluster, seconds: float) -> tuple[list[Call], list[Call]]:
    searches: list[Call] = []
    checks: list[Call] = []
    queries = itertools.cycle(range(len(cluster.truth)))
    with cluster.channel() as channel, without_gc():
        search, health = cluster.knn(channel, cluster.workload.name), health_check(channel)
        deadline = time.perf_counter() + seconds
        while not searches or time.perf_counter() < deadline:
            searches += [timed(search, next(queries)) for _ in range(RUN_LENGTH)]
            checks += [timed(health, 0) for _ in range(RUN_LENGTH)]
    return searches, checks


def one_and_sixteen_callers(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    """Also asks the nodes how long they searched, since the rest of a call's time is the query path's."""
    # The many go first, since they warm a JVM up sooner. Explaining goes last, since it deoptimizes some code.
    many = under_load(cluster, pace, warm_up, 16)
    alone = under_load(cluster, pace, warm_up, 1)
    with cluster.channel() as channel:
        search = cluster.knn(channel, cluster.workload.name, explain=True)
        callers.drive([search], len(cluster.truth), LEAST_WARM_UP_SECONDS * pace.warm_up_scale)
        calls = [timed(search, query) for query in range(EXPLAINED_QUERIES)]
    callers.check(cluster, calls)
    inside = [max(node.microseconds for node in call.reply.stats.nodes) / 1000 for call in calls]
    outside = [call.seconds * 1000 - search_ms for call, search_ms in zip(calls, inside, strict=True)]
    return {
        **alone,
        figures.at(1, figures.NODE_SEARCH): statistics.median(inside),
        figures.at(1, figures.OUTSIDE_SEARCH): statistics.median(outside),
        **many,
    }


def after_restart(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    """Shuts every server down cleanly, starts them on the same data, and calls as soon as they say ready."""
    cluster.processes.stop()
    ready = cluster.start()
    with cluster.connect() as search, without_gc():
        calls = [timed(search, number % len(cluster.truth)) for number in range(1000)]
    callers.check(cluster, calls)
    return {figures.READY: ready, figures.FIRST_CALLS: callers.median_ms(calls)}


def search_command(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    """Also sends the queries ready-made, which leaves out the command's start, reading and printing."""

    def check(output: str) -> None:
        answers = [json.loads(line) for line in output.splitlines()]
        for query, answer in zip(range(len(cluster.truth)), answers, strict=True):
            cluster.truth.require_equal(query, ((hit["distance"], int(hit["id"])) for hit in answer["hits"]))

    arguments = ["search", cluster.workload.name, "--queries", cluster.workload.queries, "-k", K, "--format", "jsonl"]
    whole = time_command(cluster, arguments, check, warm_up * pace.warm_up_scale, pace.seconds)
    with cluster.channel() as channel:
        batches = cluster.knn_batches(channel, cluster.workload.name)
        bare = timed(lambda _: batches(), 0)
    cluster.check_all(bare.reply)
    return {**whole, figures.BATCH_CALLS: bare.seconds}


def count_command(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    objects = len(np.load(cluster.workload.objects, mmap_mode="r"))

    def check(output: str) -> None:
        if output.strip() != str(objects):
            raise RuntimeError(f"count printed {output!r} for {objects} objects")

    return time_command(cluster, ["count", cluster.workload.name], check, warm_up * pace.warm_up_scale, pace.seconds)


def time_command(
    cluster: Cluster, arguments: list[object], check: Callable[[str], None], warm_up: float, seconds: float
) -> Figures:
    """Times a whole process, from its launch to its exit, in the best of the runs that begin within the time."""
    command = [lambda _: cluster.command(*arguments)]
    callers.drive(command, 1, warm_up)
    own, servers = ended_children_cpu_seconds(), cluster.processes.cpu_seconds()
    runs = callers.drive(command, 1, seconds)
    own, servers = ended_children_cpu_seconds() - own, cluster.processes.cpu_seconds() - servers
    for run in runs:
        check(run.reply)
    return {
        figures.WALL_TIME: min(run.seconds for run in runs),
        figures.COMMAND_CPU: own / len(runs),
        figures.SERVERS_CPU: servers / len(runs),
    }


def ended_children_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def distances_by_shards(cluster: Cluster, pace: Pace, warm_up: float) -> Figures:
    """Counts the distances that the nodes compute, which grow with the shards unless the nodes share a radius."""
    result: Figures = {}
    queries = len(cluster.truth)
    for shards in (1, 16):
        collection = f"shards-{shards}"
        cluster.load(collection, "--shards", shards, "--alpha", SQFD_ALPHA, "--pivots", 48)
        with cluster.channel() as channel:
            search = cluster.knn(channel, collection)
            callers.drive([search], queries, warm_up * pace.warm_up_scale)
            singly = [search(query) for query in range(queries)]
            batches = cluster.knn_batches(channel, collection)
            batches()
            for batched, replies in ((False, singly), (True, batches())):
                cluster.check_all(replies)
                mean = statistics.fmean(reply.stats.distance_computations for reply in replies)
                result[figures.distances(shards, batched)] = mean
    return result
