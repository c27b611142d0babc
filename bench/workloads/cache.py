"""The directory, outside the checkout, that keeps whatever takes long to make."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

CHECKOUT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "almagest"


def cached(name: str | Path, fill: Callable[[Path], object]) -> Path:
    """Returns a directory of the cache. If it is missing, a draft is filled and renamed, so it is never partial."""
    directory = CACHE / name
    if not directory.exists():
        print(f"Making {directory}", file=sys.stderr)
        directory.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".draft-", dir=directory.parent) as scratch:
            draft = Path(scratch, directory.name)
            draft.mkdir()
            fill(draft)
            try:
                draft.rename(directory)
            except OSError:
                if not directory.exists():  # Otherwise another process has made it meanwhile.
                    raise
    return directory
