"""Fashion-MNIST: images of 28 × 28 grey levels."""

import gzip

import numpy as np
from numpy.typing import NDArray

from workloads.sources import debian_directory

IDX_HEADER_BYTES = 16


def images() -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The 60,000 training images, and as queries the first 8,000 test images."""
    return read("train"), read("t10k")[:8_000]


def read(part: str) -> NDArray[np.float32]:
    directory = debian_directory("/usr/share/datasets/fashion-mnist", "dataset-fashion-mnist")
    content = gzip.decompress((directory / f"{part}-images-idx3-ubyte.gz").read_bytes())
    return np.frombuffer(content, np.uint8, offset=IDX_HEADER_BYTES).reshape(-1, 28 * 28).astype(np.float32)
