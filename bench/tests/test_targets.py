from unittest import TestCase

from wire.builds import RELEASE, TODAY
from wire.table import judge
from wire.targets import Results, at_most, excess_over_release, lead_in_rate, lead_in_time, ratio, share_of_release

RESULTS: Results = {
    TODAY: {"time": 2, "rate": 600, "health": 0.5},
    RELEASE: {"time": 8, "rate": 100, "health": 1},
    "quick": {"time": 6, "rate": 150},
    "wide": {"time": 20, "rate": 300},
}
PEERS = ("quick", "wide")


class TargetsTest(TestCase):
    def test_values_and_verdicts(self) -> None:
        cases = [
            (at_most("time", 2), 2, 8, "met"),
            (at_most("time", 1.9), 2, 8, "MISSED"),
            (ratio("", "time", "health", 3), 4, 8, "MISSED"),
            (share_of_release("time", 1 / 4), 0.25, 1, "met"),
            (share_of_release("time", 1 / 5), 0.25, 1, "MISSED"),
            (excess_over_release("time", 5), -6, 0, "met"),
            (lead_in_time("time", PEERS, 2.5), 3, 0.75, "met"),
            (lead_in_time("time", PEERS, 10), 3, 0.75, "MISSED"),
            (lead_in_rate("rate", PEERS, 2), 2, 1 / 3, "met"),
            (lead_in_rate("rate", PEERS, 2.5), 2, 1 / 3, "MISSED"),
        ]
        for target, today, release, verdict in cases:
            with self.subTest(target.name, limit=target.limit):
                row = judge(target, RESULTS)
                self.assertEqual((row.by_system, row.verdict), ({TODAY: today, RELEASE: release}, verdict))

    def test_no_verdict_without_every_system_that_it_takes(self) -> None:
        for target, absent in (
            (lead_in_time("time", PEERS, 1), "quick"),
            (share_of_release("time", 1), RELEASE),
            (at_most("time", 100), TODAY),
        ):
            others = {system: figures for system, figures in RESULTS.items() if system != absent}
            self.assertEqual(judge(target, others).verdict, f"needs {absent}")
