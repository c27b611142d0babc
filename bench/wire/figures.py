"""The names of what is measured."""

import statistics

from wire.callers import Load

Figures = dict[str, float | str]

MEDIAN = "median, ms"
THROUGHPUT = "calls a second"
CPU = "servers' CPU a call, ms"
SWITCHES = "context switches a call"
RECALL = "recall"
SETTING = "best setting"
VERSION = "version"

SEARCH_BESIDE_HEALTH = "median between health checks, ms"
HEALTH = "health check's median, ms"
NODE_SEARCH = "median search on the slowest node, ms"
OUTSIDE_SEARCH = "median time outside that search, ms"
READY = "launch to ready, s"
FIRST_CALLS = "median of the first 1,000 calls, ms"
WALL_TIME = "best run, s"
COMMAND_CPU = "command's CPU a run, s"
SERVERS_CPU = "servers' CPU a run, s"
PAIRS = "pairs"
BATCH_CALLS = "the same queries as bare KnnBatch calls, s"


def at(callers: int, measure: str) -> str:
    return f"{callers} {'caller' if callers == 1 else 'callers'}: {measure}"


def distances(shards: int, batched: bool) -> str:
    return (
        f"{shards} {'shard' if shards == 1 else 'shards'}: distances a query, {'in a batch' if batched else 'singly'}"
    )


def of_load(callers: int, load: Load) -> Figures:
    return {
        at(callers, MEDIAN): load.median_ms,
        at(callers, THROUGHPUT): load.calls_per_second,
        at(callers, CPU): load.cpu_ms,
        at(callers, SWITCHES): load.context_switches,
        at(callers, RECALL): load.recall,
    }


def medians(runs: list[Figures]) -> Figures:
    return {measure: statistics.median(float(run[measure]) for run in runs) for measure in runs[0]}
