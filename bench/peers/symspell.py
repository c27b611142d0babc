"""SymSpell, in its author's Rust crate. It ignores case and counts a swap as one edit, so it finds too much.

Dropping the surplus is not timed.
"""

import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from workloads.cache import CACHE

from peers.task import Referee

# SymSpell stores every way to delete this many letters, so a wider radius does not fit in memory.
MOST_EDITS = 2

MANIFEST = Path(__file__).with_name("symspell-peer") / "Cargo.toml"


def report(referee: Referee, words: list[str], edits: int) -> None:
    if not shutil.which("cargo"):
        print("SymSpell is left out, since cargo is not on the path", file=sys.stderr)
        return
    positions = defaultdict(list)
    for position, word in enumerate(words):
        positions[word.lower()].append(position)

    def measure(prefix: int) -> tuple[float, float, str]:
        cargo = ["cargo", "run", "--quiet", "--release", f"--manifest-path={MANIFEST}", f"--target-dir={CACHE}/cargo"]
        command = [*cargo, *map(str, [*referee.task.files, edits, prefix])]
        micros, *lines, _ = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.decode().split("\n")
        answers = [[position for term in line.split("\t") for position in positions[term]] for line in lines]
        return float(micros), referee.recall(answers), f"prefixes of {prefix}"

    referee.print_line("SymSpell", False, *min(map(measure, (7, 10))))
