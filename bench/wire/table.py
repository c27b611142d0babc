"""A scenario's results as rows: one for each measure, and then one for each target, with its verdict."""

from contextlib import suppress
from dataclasses import dataclass

from wire.builds import RELEASE, TODAY
from wire.figures import Figures
from wire.targets import Results, Target


@dataclass(frozen=True)
class Row:
    measure: str
    by_system: Figures
    target: str = ""
    verdict: str = ""


def rows(targets: list[Target], results: Results) -> list[Row]:
    measures = dict.fromkeys(measure for figures in results.values() for measure in figures)
    measured = [
        Row(measure, {system: figures[measure] for system, figures in results.items() if measure in figures})
        for measure in measures
    ]
    return measured + [judge(target, results) for target in targets]


def judge(target: Target, results: Results) -> Row:
    limit = f"{'≥' if target.higher_is_better else '≤'} {target.limit:g}"
    missing = [system for system in target.needs if system not in results]
    values: dict[str, float] = {}
    for build in (build for build in (TODAY, RELEASE) if build in results and not missing):
        # The release lacks what some targets measure, such as a split.
        with suppress(*([KeyError] if build == RELEASE else [])):
            values[build] = target.value(results, build)
    if TODAY in values:
        verdict = "met" if target.is_met(values[TODAY]) else "MISSED"
    else:
        verdict = f"needs {' and '.join(missing or [TODAY])}"
    return Row(target.name, dict(values), limit, verdict)
