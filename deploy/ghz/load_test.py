"""Loads a cluster, runs the ghz scenarios beside this file on it, and drops what it loaded.

It needs ghz on the path. ALMAGEST_SERVER, ALMAGEST_API_KEY_FILE and ALMAGEST_CA work as for the almagest command.
"""

import argparse
import json
import os
import random
import shutil
import string
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ALMAGEST = HERE.parents[1] / "bin" / "almagest"
PROTOS = HERE.parents[1] / "proto" / "src" / "main" / "protobuf"
POINTS = 100_000
TEXTS = 30_000
OVERLOAD = 10
LEAST_KEPT = 0.8


class Failure(Exception):
    """The cluster did not do what it promises, or could not be tested."""


@dataclass(frozen=True)
class Outcome:
    """One run of ghz. Its rate and latencies are of the calls that succeeded."""

    statuses: dict[str, int]
    errors: list[str]
    rate: float
    offered: float
    millis: dict[int, float]

    def require(self, *allowed: str) -> "Outcome":
        # The exit status of ghz says nothing of its calls.
        if "OK" not in self.statuses or set(self.statuses) - set(allowed):
            raise Failure(f"the calls ended in {self.statuses}, such as {self.errors[:3]}")
        return self

    def row(self, *labels: object) -> str:
        figures = [f"{self.rate:,.0f}", f"{self.millis[50]:,.1f}", f"{self.millis[99]:,.1f}"]
        return "| " + " | ".join([*map(str, labels), *figures]) + " |"


@dataclass(frozen=True)
class Rig:
    server: str
    replicas: int
    scratch: Path

    def almagest(self, *arguments: str) -> None:
        if subprocess.run([ALMAGEST, *arguments, "--server", self.server], stdout=sys.stderr).returncode != 0:
            raise Failure(f"'almagest {arguments[0]}' failed")

    @contextmanager
    def collection(self, name: str, distance: str, file: str, lines: Iterable[str]) -> Iterator[None]:
        """It is created first, so that one of this name that is not ours is never dropped."""
        self.almagest("create", name, "--distance", distance, "--replicas", str(self.replicas))
        try:
            (self.scratch / file).write_text("\n".join(lines))
            self.almagest("import", name, str(self.scratch / file))
            yield
        finally:
            self.almagest("drop", name)

    def ghz(self, scenario: str, seconds: int, *load: str) -> Outcome:
        command = ["ghz", "--config", str(HERE / f"{scenario}.json"), "--format", "json", *self.credentials()]
        command += ["--import-paths", str(PROTOS)]
        command += ["--duration", f"{seconds}s", "--duration-stop", "wait", *load, self.server]
        run = subprocess.run(command, stdout=subprocess.PIPE)
        if run.returncode != 0:
            raise Failure(f"ghz could not run {scenario}")
        report = json.loads(run.stdout)
        statuses = report["statusCodeDistribution"]
        return Outcome(
            statuses=statuses,
            errors=list(report["errorDistribution"]),
            rate=statuses.get("OK", 0) / (report["total"] / 1e9),
            offered=report["count"] / seconds,
            millis={part["percentage"]: part["latency"] / 1e6 for part in report["latencyDistribution"] or []},
        )

    def steady(self, scenario: str, seconds: int, callers: int) -> Outcome:
        return self.ghz(scenario, seconds, "--concurrency", str(callers)).require("OK")

    def credentials(self) -> list[str]:
        """The key goes through a file, since arguments show in a list of processes."""
        key_file, authority = os.environ.get("ALMAGEST_API_KEY_FILE"), os.environ.get("ALMAGEST_CA")
        text = Path(key_file).read_text() if key_file else os.environ.get("ALMAGEST_API_KEY", "")
        keys = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("#")]
        if not keys:
            return ["--insecure"]
        header = json.dumps({"authorization": f"Bearer {keys[0]}"})
        (self.scratch / "key.json").write_text(header)
        return ["--metadata-file", str(self.scratch / "key.json"), *(["--cacert", authority] if authority else [])]


def throughput(rig: Rig, seconds: int) -> None:
    draw = random.Random(1)
    rows = (",".join(str(draw.randrange(10_000)) for _ in range(10)) for _ in range(POINTS))
    with rig.collection("load-test-points", "euclidean", "points.csv", rows):
        print("| Scenario | Callers | Calls a second | p50, ms | p99, ms |\n|---|---|---|---|---|")
        for scenario in ("knn", "range", "upsert"):
            # For the JIT: first the calls that it needs, and then a core to compile on.
            rig.steady(scenario, 2 * seconds, 16)
            rig.steady(scenario, 3 * seconds, 1)
            for callers in (1, 16, 128):
                print(rig.steady(scenario, seconds, callers).row(scenario, callers), flush=True)


def overload(rig: Rig, seconds: int) -> None:
    """The searches are expensive, so that one ghz on the same cores can offer ten times what the cluster can answer."""
    draw = random.Random(1)
    texts = ("".join(draw.choices(string.ascii_letters, k=128)) for _ in range(TEXTS))
    with rig.collection("load-test-texts", "levenshtein", "texts.txt", texts):
        print("| Load | Answered a second | p50, ms | p99, ms |\n|---|---|---|---|")
        rig.steady("dear", seconds // 3, 4)
        callers, best = max(((n, rig.steady("dear", seconds // 6, n)) for n in (2, 4, 16)), key=lambda run: run[1].rate)
        print(best.row(f"At its best, {callers} callers"), flush=True)
        flood = rig.ghz("dear", seconds, "--async", "--rps", str(round(OVERLOAD * best.rate)))
        flood.require("OK", "ResourceExhausted")
        print(flood.row(f"{flood.offered:,.0f} a second, {flood.statuses.get('ResourceExhausted', 0):,} shed"))
        after = rig.steady("dear", seconds // 6, callers)
        print(after.row(f"Afterwards, {callers} callers"))
    if flood.offered < 0.95 * OVERLOAD * best.rate:
        raise Failure(f"ghz offered only {flood.offered / best.rate:.1f} times the best throughput")
    for when, outcome in (("under", flood), ("after", after)):
        if outcome.rate < LEAST_KEPT * best.rate:
            raise Failure(f"{when} overload it kept only {outcome.rate / best.rate:.0%} of its best throughput")


def main() -> None:
    parser = argparse.ArgumentParser(prog="load-test", description=__doc__)
    parser.add_argument("--server", default=os.environ.get("ALMAGEST_SERVER") or "127.0.0.1:7150")
    parser.add_argument("--replicas", type=int, default=1, help="of the collection (default: 1)")
    parser.add_argument("--seconds", type=int, help="of each run (default: 10, or 60 of overload)")
    parser.add_argument("--overload", action="store_true", help="offer ten times what the cluster can answer")
    options = parser.parse_args()
    least, seconds = (6, options.seconds or 60) if options.overload else (1, options.seconds or 10)
    if not least <= seconds <= 3600:
        parser.error(f"--seconds must be {least} to 3600")
    if not shutil.which("ghz"):
        parser.error("found no ghz; install it with 'go install github.com/bojand/ghz/cmd/ghz@v0.121.0'")
    try:
        with tempfile.TemporaryDirectory() as scratch:
            rig = Rig(options.server.split(",")[0], options.replicas, Path(scratch))
            (overload if options.overload else throughput)(rig, seconds)
    except (Failure, OSError) as failure:
        sys.exit(f"load-test: {failure}")


if __name__ == "__main__":
    main()
