"""How far the proved bounds on delay lie above its estimates."""

from collections.abc import Iterator
from fractions import Fraction

from benchmarks.measure import measure, seconds
from exactctm import Model, delay
from exactctm.reports.numbers import bound_text, estimate, measured


def delay_bounds(corridors: dict[str, Model]) -> Iterator[list[object]]:
    """`delay` in vehicle-hours per hour: the mean, and the level that is passed 1% of the time."""
    yield [
        *("corridor", "mean: bound", "estimate", "bound / estimate"),
        *("level: bound", "estimate", "bound / estimate", "s for the bounds"),
    ]
    for name, model in corridors.items():
        result = delay(model)
        if result.estimate is None or result.level_estimate is None:
            yield [name, result.verdict, "", "", "", "", "", ""]
            continue
        yield [
            name,
            *_beside(result.mean_bound, result.estimate, estimate(result.estimate, result.interval)),
            *_beside(result.level_bound, result.level_estimate, measured(result.level_estimate, 3)),
            "" if result.mean_bound is None else seconds(measure(_prove, model)),
        ]


def _beside(bound: Fraction | None, value: float, text: str) -> list[str]:
    return [bound_text(bound, False, "up"), text, measured(bound / value, 2) if bound and value else ""]


def _prove(model: Model) -> None:
    delay(model, estimate=False)
