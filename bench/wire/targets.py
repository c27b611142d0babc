"""Goals for today's build, most of them ratios, since only those carry over between machines."""

from collections.abc import Callable
from dataclasses import dataclass

from wire.builds import RELEASE
from wire.figures import Figures

# The figures of one scenario, by system.
Results = dict[str, Figures]


@dataclass(frozen=True)
class Target:
    name: str
    limit: float
    # Computes the value for the build that is named.
    value: Callable[[Results, str], float]
    # The other systems whose figures that takes.
    needs: tuple[str, ...] = ()
    higher_is_better: bool = False

    def is_met(self, value: float) -> bool:
        return value >= self.limit if self.higher_is_better else value <= self.limit


def at_most(measure: str, limit: float) -> Target:
    return Target(measure, limit, lambda results, build: float(results[build][measure]))


def ratio(name: str, measure: str, divisor: str, limit: float) -> Target:
    return Target(name, limit, lambda results, build: float(results[build][measure]) / float(results[build][divisor]))


def share_of_release(measure: str, limit: float) -> Target:
    def value(results: Results, build: str) -> float:
        return float(results[build][measure]) / float(results[RELEASE][measure])

    return Target(f"{measure} ÷ {RELEASE}'s", limit, value, (RELEASE,))


def excess_over_release(measure: str, limit: float) -> Target:
    def value(results: Results, build: str) -> float:
        return float(results[build][measure]) - float(results[RELEASE][measure])

    return Target(f"{measure} − {RELEASE}'s", limit, value, (RELEASE,))


def lead_in_time(measure: str, peers: tuple[str, ...], least: float) -> Target:
    def value(results: Results, build: str) -> float:
        return min(float(results[peer][measure]) for peer in peers) / float(results[build][measure])

    return Target(f"{measure}: the fastest peer's ÷ ours", least, value, peers, higher_is_better=True)


def lead_in_rate(measure: str, peers: tuple[str, ...], least: float) -> Target:
    def value(results: Results, build: str) -> float:
        return float(results[build][measure]) / max(float(results[peer][measure]) for peer in peers)

    return Target(f"{measure}: ours ÷ the fastest peer's", least, value, peers, higher_is_better=True)
