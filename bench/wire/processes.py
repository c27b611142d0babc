"""Server processes: starting them, accounting for their work, and stopping them."""

import re
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

HOST = "127.0.0.1"
START_SECONDS = 120
STOP_SECONDS = 30


@dataclass(frozen=True)
class ServerProcess:
    process: subprocess.Popen[bytes]
    log: Path

    def await_line(self, pattern: str) -> str:
        """Returns the first whole line of the output that matches a regular expression."""
        deadline = time.monotonic() + START_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            for line in self.log.read_text(errors="replace").split("\n")[:-1]:
                if re.search(pattern, line):
                    return line
            time.sleep(0.02)
        problem = f"ran for {START_SECONDS} s" if self.process.returncode is None else "ended"
        raise RuntimeError(f"{self.log.stem} {problem} without saying {pattern!r}:\n{self.log.read_text()[-4000:]}")


class ProcessGroup:
    """The processes of one system, and a temporary directory for their data and logs."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self._started: list[subprocess.Popen[bytes]] = []

    def start(self, name: str, command: Sequence[object], user: str | None = None) -> ServerProcess:
        log = self.directory / f"{name}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                list(map(str, command)), stdin=subprocess.DEVNULL, stdout=output, stderr=output, user=user
            )
        self._started.append(process)
        return ServerProcess(process, log)

    def stop(self) -> None:
        """Stops the newest first, since a server depends only on those that were started before it."""
        for process in reversed(self._started):
            process.terminate()
            try:
                process.wait(STOP_SECONDS)
            except subprocess.TimeoutExpired:
                self.kill()
        self._started.clear()

    def kill(self) -> None:
        for member in self._members():
            with suppress(psutil.NoSuchProcess):
                member.kill()
        for process in self._started:
            process.wait()

    def cpu_seconds(self) -> float:
        """User and system time so far, including that of children which have ended, such as parallel workers."""
        total = 0.0
        for member in self._members():
            with suppress(psutil.NoSuchProcess):
                times = member.cpu_times()
                total += times.user + times.system + times.children_user + times.children_system
        return total

    def _members(self) -> list[psutil.Process]:
        parents = [psutil.Process(process.pid) for process in self._started if process.poll() is None]
        return parents + [child for parent in parents for child in parent.children(recursive=True)]


@contextmanager
def process_group() -> Iterator[ProcessGroup]:
    """On leaving, for whatever reason, kills the group's processes and deletes its directory."""
    with TemporaryDirectory(prefix="almagest-wire-") as directory:
        group = ProcessGroup(Path(directory))
        try:
            yield group
        finally:
            group.kill()


def free_port() -> int:
    with socket.create_server((HOST, 0)) as listener:
        return int(listener.getsockname()[1])
