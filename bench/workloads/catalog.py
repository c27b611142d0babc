"""Every workload, with its distance and the format of its files."""

import subprocess
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from workloads import bit_strings, fashion, geonames, wordnet
from workloads.cache import CHECKOUT, cached

T = TypeVar("T")


@dataclass(frozen=True)
class Workload:
    """Two files that `almagest import` reads, made on first use. An object's id is its row number, from 0."""

    name: str
    distance: str
    extension: str
    # Writes the objects to its first argument, and the queries to its second.
    make: Callable[[Path, Path], object]

    @property
    def directory(self) -> Path:
        return cached(
            f"workloads/{self.name}",
            lambda draft: self.make(draft / f"objects.{self.extension}", draft / f"queries.{self.extension}"),
        )

    @property
    def objects(self) -> Path:
        return self.directory / f"objects.{self.extension}"

    @property
    def queries(self) -> Path:
        return self.directory / f"queries.{self.extension}"


def saving(source: Callable[[], tuple[T, T]], write: Callable[[Path, T], None]) -> Callable[[Path, Path], None]:
    def make(*files: Path) -> None:
        for file, values in zip(files, source(), strict=True):
            write(file, values)

    return make


def write_lines(file: Path, lines: Iterable[str]) -> None:
    file.write_text("".join(f"{line}\n" for line in lines), "utf-8")


def write_sets(file: Path, sets: list[list[str]]) -> None:
    write_lines(file, map(" ".join, sets))


def write_fps(file: Path, rows: list[bytes]) -> None:
    records = (f"{bits.hex()}\t{number}" for number, bits in enumerate(rows))
    write_lines(file, ["#FPS1", f"#num_bits={8 * len(rows[0])}", *records])


def write_signatures(objects: Path, queries: Path) -> None:
    """The Java benchmarks make these, since they use the same signatures in process."""
    subprocess.run([CHECKOUT / "bin" / "bench", "signatures", objects, queries], check=True)


WORKLOADS = {
    workload.name: workload
    for workload in [
        Workload("embeddings", "cosine", "npy", saving(wordnet.embeddings, np.save)),
        Workload("fashion", "euclidean", "npy", saving(fashion.images, np.save)),
        Workload("places", "euclidean", "npy", saving(geonames.places, np.save)),
        Workload("molecules", "jaccard", "fps", saving(bit_strings.molecules, write_fps)),
        Workload("hashes", "hamming", "fps", saving(bit_strings.hashes, write_fps)),
        Workload("word-sets", "jaccard", "txt", saving(wordnet.word_sets, write_sets)),
        Workload("sentences", "levenshtein", "txt", saving(wordnet.sentences, write_lines)),
        Workload("names", "levenshtein", "txt", saving(geonames.names, write_lines)),
        Workload("signatures", "sqfd", "jsonl", write_signatures),
    ]
}
