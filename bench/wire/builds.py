"""The two builds of Almagest that are compared, each run through its own launcher."""

import subprocess
from pathlib import Path

from workloads.cache import CHECKOUT, cached

TODAY = "today"
RELEASE = "0.1.0"
RELEASE_COMMIT = "ed2fe8c"


def launcher(build: str) -> Path:
    """Returns the build's bin/almagest, having run it once so that no timed run has to build anything."""
    root = CHECKOUT if build == TODAY else cached(f"releases/{RELEASE}", extract_release)
    command = root / "bin" / "almagest"
    run(command, "--write-archives" if build == TODAY else "--version")
    return command


def extract_release(directory: Path) -> None:
    archive = subprocess.check_output(["git", "-C", CHECKOUT, "archive", RELEASE_COMMIT])
    subprocess.run(["tar", "-x", "-C", directory], input=archive, check=True)


def run(*command: object) -> str:
    """Returns a command's standard output. Its standard error is shown only if it fails."""
    arguments = list(map(str, command))
    result = subprocess.run(arguments, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise RuntimeError(f"{' '.join(arguments)} ended with status {result.returncode}:\n{result.stderr[-4000:]}")
    return result.stdout
