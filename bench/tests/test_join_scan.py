import tempfile
from pathlib import Path
from unittest import TestCase

import numpy as np
from wire.join_scan import require_equal, scan_sample

DISTANCES = np.array([np.inf, 0.3, 0.1, 0.3, 0.7])
NEAREST = np.array([0.1, 0.3])


class JoinScanTest(TestCase):
    def test_only_a_scans_answer_passes_with_either_of_two_tied_objects(self) -> None:
        for tied in (1, 3):
            require_equal(0, [(0.3, tied), (0.1, 2)], DISTANCES, NEAREST)
        wrong = {
            "too few": [(0.1, 2)],
            "repeated": [(0.1, 2), (0.1, 2)],
            "wrong id": [(0.1, 2), (0.3, 4)],
            "missed": [(0.3, 1), (0.3, 3)],
            "itself": [(0.0, 0), (0.1, 2)],
        }
        for fault, hits in wrong.items():
            with self.subTest(fault), self.assertRaisesRegex(RuntimeError, "object 0 got"):
                require_equal(0, hits, DISTANCES, NEAREST)

    def test_the_scan_gives_cosine_distances_to_the_other_objects(self) -> None:
        with tempfile.TemporaryDirectory() as directory:
            file = Path(directory) / "objects.npy"
            np.save(file, np.array([[2, 0], [0, 3], [-1, 0]], np.float32))

            self.assertEqual(scan_sample(file)[0].tolist(), [np.inf, 1, 2])
