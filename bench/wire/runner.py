"""Starts the systems that scenarios compare, and has each measured."""

import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

from workloads.catalog import WORKLOADS

from wire.builds import RELEASE, TODAY, launcher
from wire.callers import Pace
from wire.cluster import Cluster
from wire.figures import medians
from wire.processes import process_group
from wire.scenarios import PEERS, Scenario, Setup
from wire.targets import Results

# Calls have no deadlines, since those would be part of what is measured. A step that hangs is ended after this long.
GRACE_SECONDS = 600

# How many turns each build gets, when they run side by side.
TURNS = 40


@contextmanager
def step(description: str, planned_seconds: float = 0) -> Iterator[None]:
    """Announces a step, and fails it if it takes far longer than planned."""
    limit = round(GRACE_SECONDS + 10 * planned_seconds)

    def time_out(number: int, frame: FrameType | None) -> None:
        raise RuntimeError(f"{description} took more than {limit} s")

    print(f"{description}...", file=sys.stderr)
    signal.signal(signal.SIGALRM, time_out)
    signal.alarm(limit)
    try:
        yield
    finally:
        signal.alarm(0)


@contextmanager
def running(build: str, setup: Setup) -> Iterator[Cluster]:
    with process_group() as processes:
        cluster = Cluster(launcher(build), setup.nodes, WORKLOADS[setup.workload], processes)
        with step(f"{build}: starting a cluster for {setup.workload}"):
            cluster.start()
            if setup.imported:
                cluster.load(setup.workload)
        yield cluster


def run(setup: Setup, scenarios: list[Scenario], systems: list[str], pace: Pace) -> list[tuple[Scenario, Results]]:
    """Runs scenarios that share a setup, on one system after another so that they never compete."""
    workload = WORKLOADS[setup.workload]
    outcomes: list[tuple[Scenario, Results]] = [(scenario, {}) for scenario in scenarios]
    for build in (build for build in (TODAY, RELEASE) if build in systems):
        with running(build, setup) as cluster:
            for scenario, results in outcomes:
                with step(f"{build}: {scenario.name}", scenario.warm_up_seconds * pace.warm_up_scale + pace.seconds):
                    results[build] = scenario.measure(cluster, pace, scenario.warm_up_seconds)
    for scenario, results in outcomes:
        for peer in (peer for peer in scenario.peers if peer in systems):
            with step(f"{peer}: {scenario.name}", scenario.warm_up_seconds * pace.warm_up_scale + pace.seconds):
                results[peer] = scenario.peer_jobs.get(peer, PEERS[peer])(workload, pace)
    return [(scenario, results) for scenario, results in outcomes if results]


def run_side_by_side(
    setup: Setup, scenarios: list[Scenario], systems: list[str], pace: Pace
) -> list[tuple[Scenario, Results]]:
    """Keeps both builds running, and measures one while the other is idle. A figure is the median of its turns."""
    outcomes = []
    with ExitStack() as stack:
        clusters = {each: stack.enter_context(running(each, setup)) for each in (TODAY, RELEASE) if each in systems}
        for scenario in scenarios:
            with step(scenario.name, 2 * (scenario.warm_up_seconds * pace.warm_up_scale + pace.seconds)):
                for cluster in clusters.values():
                    scenario.measure(cluster, Pace(pace.warm_up_scale, 0), scenario.warm_up_seconds)
                turn = Pace(0, pace.seconds / TURNS)
                turns = [{b: scenario.measure(c, turn, 0) for b, c in clusters.items()} for _ in range(TURNS)]
            outcomes.append((scenario, {build: medians([each[build] for each in turns]) for build in clusters}))
    return [(scenario, results) for scenario, results in outcomes if results]
