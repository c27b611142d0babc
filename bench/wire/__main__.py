"""Measure what a client sees of today's build, release 0.1.0 and their peers, and check every answer against a scan.

A wrong answer or a failed call ends the run with status 1. A missed target is only reported.
"""

import argparse
import itertools
import signal
import sys
from pathlib import Path

from workloads.catalog import WORKLOADS

from wire import ghz, report
from wire.builds import RELEASE, TODAY
from wire.callers import Pace
from wire.runner import run, run_side_by_side
from wire.scan import GroundTruth
from wire.scenarios import PEER_PROGRAMS, PEERS, SCENARIOS, Scenario

SYSTEMS = [TODAY, RELEASE, *PEERS]


def parse_arguments() -> argparse.Namespace:
    listing = "".join(f"\n  {each.name:<20}{each.warm_up_seconds:>3} s  {each.summary}" for each in SCENARIOS)
    parser = argparse.ArgumentParser(
        "bench wire",
        description=__doc__,
        epilog=f"scenarios, and their warm-up:{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO", help="some of those below (default: all)")
    parser.add_argument(
        "--systems", default=",".join(SYSTEMS), metavar="LIST", help="some of %(default)s (default: all)"
    )
    parser.add_argument("--warm-up", type=float, default=1, metavar="FACTOR", help="scales every warm-up (default: 1)")
    parser.add_argument("--seconds", type=float, default=6, help="the length of each timed run (default: %(default)s)")
    parser.add_argument("--out", type=Path, metavar="DIR", help="also write DIR/wire.csv")
    arguments = parser.parse_intermixed_args()

    arguments.systems = arguments.systems.split(",")
    for chosen, known in ((arguments.scenarios, [each.name for each in SCENARIOS]), (arguments.systems, SYSTEMS)):
        if unknown := [name for name in chosen if name not in known]:
            parser.error(f"{unknown[0]!r} is not one of {', '.join(known)}")
    if not (0 <= arguments.warm_up <= 100 and 0 < arguments.seconds <= 600):
        parser.error("--warm-up must be from 0 to 100, and --seconds above 0 and at most 600")
    return arguments


def prepare(scenarios: list[Scenario], systems: list[str]) -> None:
    """Finds what is missing now, and not a quarter of an hour into the run."""
    for peer, programs in PEER_PROGRAMS.items():
        if peer in systems and any(peer in scenario.peers for scenario in scenarios):
            programs.require()
    if any(scenario.needs_ghz for scenario in scenarios):
        ghz.program()
    for name in dict.fromkeys(scenario.setup.workload for scenario in scenarios):
        GroundTruth(WORKLOADS[name])


def main() -> None:
    arguments = parse_arguments()
    # These would otherwise end Python at once, and leave the servers running.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    if arguments.out:
        arguments.out.mkdir(parents=True, exist_ok=True)

    chosen = [each for each in SCENARIOS if not arguments.scenarios or each.name in arguments.scenarios]
    prepare(chosen, arguments.systems)
    pace = Pace(arguments.warm_up, arguments.seconds)
    finished = []
    for setup, scenarios in itertools.groupby(chosen, lambda scenario: scenario.setup):
        runner = run_side_by_side if setup.side_by_side else run
        for scenario, results in runner(setup, list(scenarios), arguments.systems, pace):
            report.show(scenario, results)
            finished.append((scenario, results))
        if arguments.out:
            report.save(arguments.out / "wire.csv", finished)


if __name__ == "__main__":
    try:
        main()
    except RuntimeError as error:
        sys.exit(f"bench wire: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
