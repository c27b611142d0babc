"""Chooses the kernel of the OpenBLAS in Faiss's wheel, which takes some new CPUs for old ones and is then far slower.

OpenBLAS fixes its kernel as it is loaded, so each is tried in a process of its own, which runs this module.
"""

import math
import os
import subprocess
import sys
import time

DETECTED = "detected"
KERNELS = [DETECTED, "Haswell", "Zen", "SkylakeX"]
VARIABLE = "OPENBLAS_CORETYPE"


def environment(kernel: str) -> dict[str, str]:
    """This process's environment, with the kernel as the only setting for OpenBLAS and OpenMP."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("OPENBLAS_", "OMP_"))}
    return kept if kernel == DETECTED else kept | {VARIABLE: kernel}


def use(kernel: str) -> None:
    """Call this before Faiss or NumPy is imported."""
    variables = environment(kernel)
    os.environ.clear()
    os.environ.update(variables)


def kernel_in_use() -> str:
    return os.environ.get(VARIABLE, DETECTED)


def fastest_kernel() -> str:
    return min(KERNELS, key=trial_seconds)


def trial_seconds(kernel: str) -> float:
    """Infinite if the answers are wrong or the process fails, as it does on a CPU without the kernel's instructions."""
    trial = subprocess.run([sys.executable, "-m", __name__], env=environment(kernel), capture_output=True, check=False)
    return float(trial.stdout) if trial.returncode == 0 else math.inf


def time_search() -> float:
    import faiss
    import numpy as np

    faiss.omp_set_num_threads(1)
    faiss.cvar.distance_compute_blas_threshold = 1
    objects = np.random.default_rng(0).standard_normal((8192, 256), np.float32)
    index = faiss.IndexFlatL2(objects.shape[1])
    index.add(objects)
    best = math.inf
    for _ in range(5):
        began = time.perf_counter()
        nearest = index.search(objects[:512], 1)[1]
        best = min(best, time.perf_counter() - began)
        if not np.array_equal(nearest[:, 0], np.arange(len(nearest))):
            raise SystemExit("an object is not its own nearest neighbour")
    return best


if __name__ == "__main__":
    print(time_search())
