"""PostgreSQL with pgvector and no index, so that each query is a sequential scan."""

import os
import shutil
import struct
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import psycopg
from numpy.typing import NDArray
from workloads.catalog import Workload

from wire.callers import Pace, Search
from wire.figures import Figures
from wire.peer_servers import measure_best
from wire.processes import HOST, ProcessGroup, free_port, process_group
from wire.programs import POSTGRESQL
from wire.scan import GroundTruth, K

CORES = os.cpu_count() or 1
BINARY = 1

# The table stays in shared memory, and the planner scans in parallel whenever a session allows it.
CONFIGURATION = {
    "listen_addresses": HOST,
    "unix_socket_directories": "",
    "shared_buffers": "2GB",
    "fsync": "off",
    "autovacuum": "off",
    "jit": "off",
    "max_worker_processes": 2 * CORES + 8,
    "max_parallel_workers": 2 * CORES,
    "parallel_setup_cost": 0,
    "parallel_tuple_cost": 0,
    "plan_cache_mode": "force_generic_plan",
}


class Pgvector:
    def __init__(self, workload: Workload, processes: ProcessGroup) -> None:
        self.processes = processes
        self.truth = GroundTruth(workload)
        self._port = free_port()
        self._workers = "0"
        # The vectors of the cosine workload have unit length, so the cheaper inner product ranks them alike.
        self._operator = {"cosine": "<#>", "euclidean": "<->"}[workload.distance]
        self._parameters = [[encode(query)] for query in np.load(workload.queries)]
        self._start()
        self._load(np.load(workload.objects))
        self.version = self._read_version()

    def _start(self) -> None:
        directory = self.processes.directory
        programs, data = POSTGRESQL.directory(directory), directory / "data"
        # PostgreSQL refuses to run as root.
        user = "nobody" if os.geteuid() == 0 else None
        if user:
            shutil.chown(directory, user)
        initdb = [f"{programs}/initdb", f"--pgdata={data}", "--username=bench", "--auth=trust", "--no-sync"]
        subprocess.run([*initdb, "--no-locale"], stdout=subprocess.DEVNULL, cwd=directory, user=user, check=True)
        options = [f"--{name}={value}" for name, value in CONFIGURATION.items()]
        server = self.processes.start("postgres", [programs / "postgres", "-D", data, "-p", self._port, *options], user)
        server.await_line("ready to accept connections")

    def _load(self, objects: NDArray[np.float32]) -> None:
        with self._connection() as connection:
            connection.execute("CREATE EXTENSION vector")
            # Plain storage keeps each vector in its row, where the default would move a long one to another table.
            column = f"vector({objects.shape[1]}) STORAGE PLAIN"
            connection.execute(f"CREATE TABLE objects (id int, vector {column}) WITH (parallel_workers = {CORES})")
            with connection.cursor().copy("COPY objects FROM STDIN (FORMAT BINARY)") as copy:
                copy.set_types(["int4", "bytea"])
                for number, row in enumerate(objects):
                    copy.write_row((number, encode(row)))
            connection.execute("VACUUM FREEZE ANALYZE objects")
            connection.execute("CHECKPOINT")

    def _read_version(self) -> str:
        with self._connection() as connection:
            [(extension,)] = connection.execute("SELECT extversion FROM pg_extension WHERE extname = 'vector'")
            return f"{extension} on {connection.info.server_version // 10_000}"

    def _connection(self) -> Any:  # noqa: ANN401
        options = f"-c max_parallel_workers_per_gather={self._workers}"
        account = {"user": "bench", "dbname": "postgres", "client_encoding": "utf8"}
        return psycopg.connect(host=HOST, port=self._port, options=options, autocommit=True, **account)

    def apply(self, setting: str) -> None:
        self._workers = setting.split()[-1]

    @contextmanager
    def connect(self) -> Iterator[Search]:
        with self._connection() as connection:
            connection.execute(
                f"PREPARE knn (vector) AS SELECT id FROM objects ORDER BY vector {self._operator} $1 LIMIT {K}"
            )
            # libpq's own call, which spares the caller psycopg's cursors and adapters.
            execute = connection.pgconn.exec_prepared

            def search(query: int) -> list[bytes]:
                result = execute(b"knn", self._parameters[query], [BINARY], BINARY)
                if result.status != psycopg.pq.ExecStatus.TUPLES_OK:
                    raise RuntimeError(f"PostgreSQL failed: {result.error_message.decode()}")
                return [result.get_value(row, 0) for row in range(result.ntuples)]

            yield search

    def check(self, query: int, reply: list[bytes]) -> float:
        return self.truth.recall(query, (int.from_bytes(number, "big") for number in reply))


def encode(vector: NDArray[np.float32]) -> bytes:
    """pgvector's binary form: the dimension, two unused bytes and the floats, all big-endian."""
    return struct.pack(">HH", len(vector), 0) + vector.astype(">f4").tobytes()


def measure(workload: Workload, pace: Pace) -> Figures:
    # The session's own process scans too, so one worker fewer than there are cores uses them all.
    settings = [f"workers {count}" for count in sorted({0, CORES - 1})]
    with process_group() as processes:
        return measure_best(Pgvector(workload, processes), settings, pace)
