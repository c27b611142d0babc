from pathlib import Path

import numpy as np
import pytest
from wire import joins
from wire.scan import Hits

DISTANCES = np.array([np.inf, 0.3, 0.1, 0.3, 0.7])
NEAREST = np.array([0.1, 0.3])


@pytest.mark.parametrize("tied", [1, 3])
def test_either_of_two_tied_objects_is_right(tied: int) -> None:
    joins.require_equal(0, [(0.3, tied), (0.1, 2)], DISTANCES, NEAREST)


@pytest.mark.parametrize(
    "hits",
    [[(0.1, 2)], [(0.1, 2), (0.1, 2)], [(0.1, 2), (0.3, 4)], [(0.3, 1), (0.3, 3)], [(0.0, 0), (0.1, 2)]],
    ids=["too few", "repeated", "wrong id", "missed", "itself"],
)
def test_a_wrong_answer_is_refused(hits: Hits) -> None:
    with pytest.raises(RuntimeError, match="object 0 got"):
        joins.require_equal(0, hits, DISTANCES, NEAREST)


def test_the_scan_gives_cosine_distances_to_the_other_objects(tmp_path: Path) -> None:
    np.save(tmp_path / "objects.npy", np.array([[2, 0], [0, 3], [-1, 0]], np.float32))

    assert joins.scan_sample(tmp_path / "objects.npy")[0].tolist() == [np.inf, 1, 2]
