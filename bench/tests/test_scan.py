import json
import math
from unittest import TestCase

import numpy as np
from wire.scan import SQFD_ALPHA, K
from workloads.catalog import Workload, saving, write_lines

from tests.samples import points_on_a_line, scan, scan_vectors


def nearest(distances: list[float]) -> list[tuple[float, int]]:
    return sorted((distance, row) for row, distance in enumerate(distances))[:K]


class ScanTest(TestCase):
    def test_refuses_every_kind_of_wrong_answer(self) -> None:
        truth = points_on_a_line(0)
        right = [(float(row), row) for row in range(K)]
        truth.require_equal(0, right)
        wrong = {
            "empty": [],
            "short": right[:-1],
            "long": [*right, (10.0, 10)],
            "another object": [*right[:-1], (9.0, 10)],
            "duplicate": [*right[:-1], right[-2]],
            "out of order": right[::-1],
            "inexact": [*right[:-1], (9.000001, 9)],
            "not a number": [*right[:-1], (math.nan, 9)],
        }
        for name, hits in wrong.items():
            with self.subTest(name), self.assertRaisesRegex(RuntimeError, "a scan finds"):
                truth.require_equal(0, hits)

    def test_orders_ties_by_id_as_text(self) -> None:
        points_on_a_line(10).require_equal(0, [(abs(row - 10), row) for row in (10, 11, 9, 12, 8, 13, 7, 14, 6, 15)])

    def test_recall_counts_each_true_neighbour_once(self) -> None:
        self.assertEqual(points_on_a_line(0).recall(0, [3, 3, 3, 9, 10, 50]), 0.2)

    def test_vector_distances_follow_their_definitions(self) -> None:
        rows = np.random.default_rng(0).normal(size=(350, 5)).astype(np.float32).tolist()
        objects, queries = rows[:200], rows[200:]

        def cosine(a: list[float], b: list[float]) -> float:
            return 1 - float(np.dot(a, b)) / math.hypot(*a) / math.hypot(*b)

        for name, distance in (("euclidean", math.dist), ("cosine", cosine)):
            truth = scan_vectors(name, objects, queries)
            self.assertEqual(len(truth), len(queries))
            for number, query in enumerate(queries):
                truth.require_equal(number, nearest([distance(query, each) for each in objects]))

    def test_sqfd_follows_its_definition(self) -> None:
        query, *objects = np.random.default_rng(0).random((60, 3, 4), np.float32).tolist()

        def line(signature: list[list[float]]) -> str:
            centroids = [{"weight": weight, "values": values} for weight, *values in signature]
            return json.dumps({"value": {"signature": {"centroids": centroids}}})

        def sqfd(other: list[list[float]]) -> float:
            joined = [(c[0], c[1:]) for c in query] + [(-c[0], c[1:]) for c in other]
            terms = (v * w * math.exp(-SQFD_ALPHA * math.dist(a, b) ** 2) for v, a in joined for w, b in joined)
            return math.sqrt(sum(terms))

        lines = list(map(line, objects)), [line(query)]
        truth = scan(Workload("sample", "sqfd", "jsonl", saving(lambda: lines, write_lines)))
        truth.require_equal(0, nearest(list(map(sqfd, objects))))
