"""Measure a server with a heap of 1 GiB as its data grows, and check its answers against a scan.

A wrong answer or a failed call ends the run with status 1. A missed target is only reported.
"""

import argparse
import signal
import sys

import grpc
from wire import report
from wire.builds import RELEASE

from growth.parts import PARTS


def main() -> None:
    parser = argparse.ArgumentParser(
        "bench growth",
        description=__doc__,
        epilog="parts:" + "".join(f"\n  {part.name:<14}{part.summary}" for part in PARTS),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="some of those below (default: all)")
    parser.add_argument("--no-release", action="store_true", help=f"leave out release {RELEASE}")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.parts) - {part.name for part in PARTS}:
        parser.error(f"{min(unknown)!r} is not one of {', '.join(part.name for part in PARTS)}")
    # These would otherwise end Python at once, and leave the servers running.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    for part in PARTS:
        if not arguments.parts or part.name in arguments.parts:
            print(f"{part.name}...", file=sys.stderr)
            builds = [build for build in part.builds if not (arguments.no_release and build == RELEASE)]
            report.show_table(f"{part.name}: {part.summary}", part.targets, part.measure(builds))


if __name__ == "__main__":
    try:
        main()
    except (RuntimeError, grpc.RpcError) as error:
        sys.exit(f"bench growth: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
