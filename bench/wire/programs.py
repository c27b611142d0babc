"""Finds the peer servers' programs: on the path if they will do, and otherwise from conda-forge."""

import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from wire.builds import run


@dataclass(frozen=True)
class Programs:
    description: str
    conda_packages: tuple[str, ...]
    # Returns the directory of the programs, if the machine has suitable ones.
    find_installed: Callable[[], Path | None]

    def require(self) -> None:
        if not (self.find_installed() or shutil.which("micromamba")):
            raise RuntimeError(
                f"found no {self.description}. Install that, or install micromamba, which then fetches "
                f"{' and '.join(self.conda_packages)} from conda-forge. Or leave the peer out of --systems."
            )

    def directory(self, scratch: Path) -> Path:
        """What is fetched goes under scratch, where a server that gives up root can read it. micromamba caches it."""
        self.require()
        if installed := self.find_installed():
            return installed
        prefix = scratch / "programs"
        channel = ["--override-channels", "--channel", "conda-forge"]
        run("micromamba", "create", "--quiet", "--yes", "--prefix", prefix, *channel, *self.conda_packages)
        return prefix / "bin"


def installed_redis() -> Path | None:
    server = shutil.which("redis-server")
    version = re.search(r"^Redis server v=(\d+)", run(server, "--version")) if server else None
    return Path(server).parent if server and version and int(version[1]) >= 8 else None


def installed_postgresql() -> Path | None:
    if not shutil.which("pg_config"):
        return None
    programs, shared, version = run("pg_config", "--bindir", "--sharedir", "--version").splitlines()
    major = re.search(r"\d+", version)
    complete = Path(programs, "postgres").exists() and Path(shared, "extension", "vector.control").exists()
    return Path(programs) if complete and major and int(major[0]) >= 16 else None


REDIS = Programs("redis-server 8 or newer on the path", ("redis-server=8.8",), installed_redis)
POSTGRESQL = Programs(
    "pg_config of PostgreSQL 16 or newer with pgvector on the path",
    ("postgresql=18", "pgvector=0.8"),
    installed_postgresql,
)
