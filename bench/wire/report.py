"""Prints a table for each scenario, and saves them all as CSV."""

import csv
from pathlib import Path

from wire.builds import TODAY
from wire.scenarios import Scenario
from wire.table import rows
from wire.targets import Results, Target


def cell(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def show(scenario: Scenario, results: Results) -> None:
    show_table(f"{scenario.name}: {scenario.summary}", scenario.targets, results)


def show_table(title: str, targets: list[Target], results: Results) -> None:
    table = [["", *results, "target", ""]] + [
        [row.measure, *(cell(row.by_system.get(system, "")) for system in results), row.target, row.verdict]
        for row in rows(targets, results)
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    print(f"\n{title}")
    for line in table:
        print("  " + "   ".join(map(str.ljust, line, widths)).rstrip(), flush=True)


def save(file: Path, finished: list[tuple[Scenario, Results]]) -> None:
    with file.open("w", newline="", encoding="utf-8") as output:
        writer = csv.writer(output, lineterminator="\n")
        writer.writerow(["scenario", "measure", "system", "value", "target", "verdict"])
        for scenario, results in finished:
            for row in rows(scenario.targets, results):
                for system, value in row.by_system.items():
                    judged = [row.target, row.verdict] if system == TODAY else ["", ""]
                    writer.writerow([scenario.name, row.measure, system, cell(value), *judged])
