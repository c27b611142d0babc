"""Make the benchmarks' data sets from packages, unless they are cached, and say where they are."""

import argparse

from workloads.cache import CACHE
from workloads.catalog import WORKLOADS


def main() -> None:
    epilog = f"They are kept under {CACHE}, which follows XDG_CACHE_HOME. Delete a directory to make it anew."
    parser = argparse.ArgumentParser("bench workloads", description=__doc__, epilog=epilog)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"some of: {', '.join(WORKLOADS)} (default: all)")
    names = parser.parse_args().names or list(WORKLOADS)
    if unknown := [name for name in names if name not in WORKLOADS]:
        parser.error(f"no workload is called {unknown[0]}; choose from {', '.join(WORKLOADS)}")
    for workload in (WORKLOADS[name] for name in names):
        print(f"{workload.name:<11} {workload.distance:<12} {workload.objects}  {workload.queries.name}", flush=True)


if __name__ == "__main__":
    main()
