"""Measures a peer server with whichever of its settings serves each load best."""

from collections.abc import Sequence
from typing import Protocol

from wire import callers, figures
from wire.callers import Load, Pace, Server
from wire.figures import Figures

# The peers are compiled ahead of time, so a warm-up has only to fill their caches.
WARM_UP_SECONDS = 0.5


class PeerServer(Server, Protocol):
    version: str

    def apply(self, setting: str) -> None:
        """Takes effect for connections that are made afterwards."""


def measure_best(server: PeerServer, settings: Sequence[str], pace: Pace) -> Figures:
    """Gives each setting a whole timed run. One caller keeps the least median, and many the greatest throughput."""
    result: Figures = {figures.VERSION: server.version}
    for count in (1, 16):
        loads: dict[str, Load] = {}
        for setting in settings:
            server.apply(setting)
            loads[setting] = callers.measure(server, count, WARM_UP_SECONDS * pace.warm_up_scale, pace.seconds)
        cost = {name: load.median_ms if count == 1 else 1 / load.calls_per_second for name, load in loads.items()}
        best = min(cost, key=cost.__getitem__)
        result |= {**figures.of_load(count, loads[best]), figures.at(count, figures.SETTING): best}
    return result
