"""The load generator, which is the same for every system.

A caller is a thread with a connection of its own. It sends a request that was encoded beforehand, waits for the reply
and decodes it, and then sends the next. Replies are kept, and checked once the clock has stopped.
"""

import gc
import itertools
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import psutil

from wire.processes import ProcessGroup
from wire.scan import LEAST_RECALL, GroundTruth

# Asks for the nearest objects to the query that has this number, and returns the reply.
Search = Callable[[int], Any]


class Server(Protocol):
    processes: ProcessGroup
    truth: GroundTruth

    def connect(self) -> AbstractContextManager[Search]: ...

    def check(self, query: int, reply: Any) -> float:  # noqa: ANN401
        """Returns the reply's recall. A system that promises exact answers raises an error for any other."""


@dataclass(frozen=True)
class Pace:
    """How long to run."""

    warm_up_scale: float
    seconds: float


class Call(NamedTuple):
    query: int
    reply: Any
    seconds: float


class Run(NamedTuple):
    calls: list[Call]
    # How many more calls were made meanwhile, by a program that keeps no replies.
    unchecked: int = 0


@dataclass(frozen=True)
class Load:
    """The outcome of a timed run. CPU time and context switches are for each call."""

    median_ms: float
    calls_per_second: float
    cpu_ms: float
    context_switches: float
    recall: float


def timed(search: Search, query: int) -> Call:
    began = time.perf_counter()
    reply = search(query)
    return Call(query, reply, time.perf_counter() - began)


def median_ms(calls: Sequence[Call]) -> float:
    return statistics.median(call.seconds for call in calls) * 1000


def check(server: Server, calls: Sequence[Call]) -> float:
    """Returns the mean recall, which must be that of a scan."""
    recall = statistics.fmean(server.check(call.query, call.reply) for call in calls)
    if recall < LEAST_RECALL:
        raise RuntimeError(f"{type(server).__name__} found only {recall:.1%} of the nearest objects")
    return recall


@contextmanager
def without_gc() -> Iterator[None]:
    """Python's collector would otherwise walk the kept replies again and again, on the callers' time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def drive(searches: Sequence[Search], queries: int, seconds: float) -> list[Call]:
    """Runs a caller on each connection. They take the queries in turn, and each makes at least one call."""
    numbers = itertools.count()
    deadline = time.perf_counter() + seconds

    def caller(search: Search) -> list[Call]:
        calls = [timed(search, next(numbers) % queries)]
        while time.perf_counter() < deadline:
            calls.append(timed(search, next(numbers) % queries))
        return calls

    pool = ThreadPoolExecutor(len(searches))
    try:
        with without_gc():
            return [call for calls in pool.map(caller, searches) for call in calls]
    finally:
        deadline = 0
        pool.shutdown(wait=False)  # A caller whose server hangs returns only once that has been killed.


def measure(server: Server, callers: int, warm_up: float, seconds: float) -> Load:
    with ExitStack() as connections:
        searches = [connections.enter_context(server.connect()) for _ in range(callers)]
        drive(searches, len(server.truth), warm_up)
        return account(server, lambda: Run(drive(searches, len(server.truth), seconds)))


def account(server: Server, load: Callable[[], Run]) -> Load:
    """Applies a load, and divides what it cost among its calls."""
    cpu, switches, began = server.processes.cpu_seconds(), psutil.cpu_stats().ctx_switches, time.perf_counter()
    calls, unchecked = load()
    elapsed, switches = time.perf_counter() - began, psutil.cpu_stats().ctx_switches - switches
    cpu = server.processes.cpu_seconds() - cpu
    count = len(calls) + unchecked
    return Load(median_ms(calls), count / elapsed, cpu * 1000 / count, switches / count, check(server, calls))
