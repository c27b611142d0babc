"""What happens to searches while a loaded collection is written to, replaced and split."""

import itertools
import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from multiprocessing.synchronize import Event
from pathlib import Path

import numpy as np
from wire.figures import Figures

from growth.points import Points, clusters
from growth.server import Searches, Standalone, medians, upserts

UPSERTS_PER_SECOND = 1000
UPSERTS_PER_CALL = 10
LOADED_SECONDS = 40
BULK = 2000

UNDER_UPSERTS = "search on the node, under 1,000 upserts a second ÷ when quiet"


def replace_steadily(address: str, collection: str, file: Path, stop: Event) -> None:
    """Moves random objects to random clusters. It fails if it cannot keep its rate."""
    rows = np.lib.format.open_memmap(file)
    draw, random = clusters(len(rows)), np.random.default_rng(2)
    began = time.monotonic()
    with upserts(address, collection) as upsert:
        for call in itertools.count():
            behind = time.monotonic() - (began + call * UPSERTS_PER_CALL / UPSERTS_PER_SECOND)
            if stop.wait(max(0, -behind)):
                break
            ids = random.choice(len(rows), UPSERTS_PER_CALL, replace=False)
            rows[ids] = draw(random, UPSERTS_PER_CALL)
            upsert(ids, rows[ids])
    if behind > 0.05 * (time.monotonic() - began):
        raise RuntimeError(f"the upserts fell {behind:.1f} s behind")


@contextmanager
def steady_upserts(server: Standalone, collection: str, points: Points) -> Iterator[None]:
    """From another process, so that they do not hold the searches' interpreter."""
    context = multiprocessing.get_context("spawn")
    stop = context.Event()
    writer = context.Process(target=replace_steadily, args=(server.address, collection, points.file, stop))
    writer.start()
    try:
        yield
    finally:
        stop.set()
        writer.join()
    if writer.exitcode != 0:
        raise RuntimeError("the upserts failed")


def under_upserts(server: Standalone, collection: str, points: Points, searches: Searches) -> Figures:
    quiet = medians(searches.run(5))
    with steady_upserts(server, collection, points):
        searches.run(10)
        loaded = medians(searches.run(LOADED_SECONDS))
    searches.check(points.nearest())
    return {UNDER_UPSERTS: loaded[0] / quiet[0], "the same at the caller": loaded[1] / quiet[1]}


def replace_half(server: Standalone, collection: str, points: Points) -> None:
    """In random order. It returns when the server has done the merges that it chooses to; none is forced."""
    random = np.random.default_rng(3)
    ids = random.permutation(len(points.rows))[: len(points.rows) // 2]
    with upserts(server.address, collection) as upsert:
        for start in range(0, len(ids), BULK):
            batch = ids[start : start + BULK]
            points.rows[batch] = points.draw(random, len(batch))
            upsert(batch, points.rows[batch])
    server.await_settled(time.monotonic())


def split(server: Standalone, collection: str, points: Points) -> Figures:
    """Splits one shard into four. Meanwhile every answer is checked, and any failed call ends the run."""
    nearest = points.nearest()
    far_away = np.full((1, points.rows.shape[1]), 9, np.float32)
    ids = itertools.count(len(points.rows))
    done = False

    def longest(call: Callable[[], None]) -> float:
        seconds = 0.0
        while not done:
            began = time.perf_counter()
            call()
            seconds = max(seconds, time.perf_counter() - began)
        return seconds

    with (
        closing(Searches(server.address, collection, points)) as searches,
        upserts(server.address, collection) as upsert,
        ThreadPoolExecutor(2) as threads,
    ):
        searching = threads.submit(longest, lambda: searches.check(nearest))
        writing = threads.submit(longest, lambda: upsert([next(ids)], far_away))
        try:
            began = time.perf_counter()
            server.command("update", collection, "--shards", 4)
            seconds = time.perf_counter() - began
            time.sleep(10)
        finally:
            done = True
    if server.describe(collection).objects != next(ids):
        raise RuntimeError("the split has lost or doubled objects")
    return {
        "split into four: the whole command, s": seconds,
        f"split: the longest {len(nearest)} searches, s": searching.result(),
        "split: the longest write, s": writing.result(),
    }
