"""Times the peers on one task that `bin/bench speed` has written, and prints a line for each."""

import importlib
import os
import sys
from pathlib import Path

from peers import openblas

MODULES = {"VECTOR": "vectors", "BITS": "bit_strings", "SET": "sets", "TEXT": "texts"}


def main() -> None:
    which, name, directory, kind, distance, dimension, radius = sys.argv[1:]
    if kind == "VECTOR":
        openblas.use(openblas.fastest_kernel())
    os.environ["OMP_NUM_THREADS"] = "1"

    # These load OpenBLAS and OpenMP, which read their variables once.
    from peers.task import Task

    task = Task(name, Path(directory), distance, int(dimension), float(radius), approximate=which == "all")
    importlib.import_module(f"peers.{MODULES[kind]}").report(task)


if __name__ == "__main__":
    main()
