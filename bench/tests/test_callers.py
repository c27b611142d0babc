from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import TestCase
from unittest.mock import patch

from wire import callers, figures
from wire.callers import Load, Pace, Run, Search
from wire.peer_servers import measure_best
from wire.processes import ProcessGroup
from wire.scan import K

from tests.samples import points_on_a_line


class FakePeer:
    """Answers its one query with K consecutive rows, which is right if the first is 0."""

    version = "1"

    def __init__(self, first_row: int = 0) -> None:
        self.processes = ProcessGroup(Path())
        self.truth = points_on_a_line(0)
        self.setting = ""
        self.calls: list[int] = []
        self._first_row = first_row

    def apply(self, setting: str) -> None:
        self.setting = setting

    @contextmanager
    def connect(self) -> Iterator[Search]:
        def search(query: int) -> range:
            self.calls.append(query)
            return range(self._first_row, self._first_row + K)

        yield search

    def check(self, query: int, reply: range) -> float:
        return self.truth.recall(query, reply)


class CallersTest(TestCase):
    def test_cpu_is_for_each_timed_call_without_the_warm_up(self) -> None:
        peer = FakePeer()
        with patch.object(peer.processes, "cpu_seconds", lambda: len(peer.calls) * 0.002):
            load = callers.measure(peer, 4, warm_up=0.01, seconds=0.01)
        self.assertAlmostEqual(load.cpu_ms, 2)
        self.assertEqual(load.recall, 1)

    def test_cpu_is_also_divided_among_the_calls_of_another_program(self) -> None:
        peer = FakePeer()
        with peer.connect() as search, patch.object(peer.processes, "cpu_seconds", lambda: len(peer.calls) * 0.008):
            load = callers.account(peer, lambda: Run([callers.timed(search, 0)], unchecked=3))
        self.assertAlmostEqual(load.cpu_ms, 2)

    def test_a_peer_that_misses_neighbours_fails_the_run(self) -> None:
        with self.assertRaisesRegex(RuntimeError, "only 90.0%"):
            callers.measure(FakePeer(first_row=1), 1, warm_up=0, seconds=0)

    def test_a_failed_call_fails_the_run(self) -> None:
        with self.assertRaises(ZeroDivisionError):
            callers.drive([lambda _: 1, lambda _: 1 / 0], queries=1, seconds=0.01)

    def test_a_peer_keeps_its_best_setting_for_each_load(self) -> None:
        peer = FakePeer()
        loads = {"quick": Load(1, 100, 0, 0, 1), "poor": Load(9, 10, 0, 0, 1), "wide": Load(5, 300, 0, 0, 1)}
        with patch("wire.callers.measure", lambda *_: loads[peer.setting]):
            result = measure_best(peer, list(loads), Pace(0, 0))
        self.assertEqual(result[figures.at(1, figures.MEDIAN)], 1)
        self.assertEqual(result[figures.at(16, figures.THROUGHPUT)], 300)
        self.assertEqual([result[figures.at(count, figures.SETTING)] for count in (1, 16)], ["quick", "wide"])
