"""Prints a table for each scenario, and saves them all as CSV."""

import csv
from dataclasses import dataclass
from pathlib import Path

from wire.builds import RELEASE, TODAY
from wire.figures import Figures
from wire.scenarios import Scenario
from wire.targets import Results, Target


@dataclass(frozen=True)
class Row:
    measure: str
    by_system: Figures
    target: str = ""
    verdict: str = ""


def rows(scenario: Scenario, results: Results) -> list[Row]:
    measures = dict.fromkeys(measure for figures in results.values() for measure in figures)
    measured = [
        Row(measure, {system: figures[measure] for system, figures in results.items() if measure in figures})
        for measure in measures
    ]
    return measured + [judge(target, results) for target in scenario.targets]


def judge(target: Target, results: Results) -> Row:
    limit = f"{'≥' if target.higher_is_better else '≤'} {target.limit:g}"
    missing = [system for system in target.needs if system not in results]
    values = {build: target.value(results, build) for build in (TODAY, RELEASE) if build in results and not missing}
    if TODAY in values:
        verdict = "met" if target.is_met(values[TODAY]) else "MISSED"
    else:
        verdict = f"needs {' and '.join(missing or [TODAY])}"
    return Row(target.name, dict(values), limit, verdict)


def cell(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def show(scenario: Scenario, results: Results) -> None:
    table = [["", *results, "target", ""]] + [
        [row.measure, *(cell(row.by_system.get(system, "")) for system in results), row.target, row.verdict]
        for row in rows(scenario, results)
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    print(f"\n{scenario.name}: {scenario.summary}")
    for line in table:
        print("  " + "   ".join(map(str.ljust, line, widths)).rstrip(), flush=True)


def save(file: Path, finished: list[tuple[Scenario, Results]]) -> None:
    with file.open("w", newline="", encoding="utf-8") as output:
        writer = csv.writer(output, lineterminator="\n")
        writer.writerow(["scenario", "measure", "system", "value", "target", "verdict"])
        for scenario, results in finished:
            for row in rows(scenario, results):
                for system, value in row.by_system.items():
                    judged = [row.target, row.verdict] if system == TODAY else ["", ""]
                    writer.writerow([scenario.name, row.measure, system, cell(value), *judged])
