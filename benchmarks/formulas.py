"""The time of formulas and of rankings, against that of one derivative."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from benchmarks.measure import measure, ratio, seconds
from exactctm import Model, certify, derive, example, load, sensitivity

_REAL_DAY = Path(__file__).resolve().parents[2] / "shared" / "corridors" / "day" / "i210w.toml"


def formulas(corridors: Mapping[str, Model]) -> Iterator[list[object]]:
    """A formula and a derivative by `demand_factor`, and a ranking of all values, each with its text."""
    yield ["model", "quantity", "formula, s", "derivative, s", "values", "ranking, s", "ranking / derivative"]
    longest = max(corridors, key=lambda name: corridors[name].cells)
    for name, model in {"everywhere": example("everywhere"), longest: corridors[longest]}.items():
        for of in ("necessary_margin", "cut_margin"):
            formula, derivative, ranking = (
                measure(job, model, of) for job in (_formula, _derivative, _ranking)
            )
            times = seconds(formula), seconds(derivative), ranking.value, seconds(ranking)
            yield [name, of, *times, ratio(ranking, derivative)]


def day_sensitivities(_: Mapping[str, Model]) -> Iterator[list[object]]:
    """The cut margin of a day: `certify`, a derivative by `demand_factor`, and a ranking of all values."""
    yield ["model", "certify, s", "derivative, s", "values", "ranking, s", "ranking / derivative"]
    days = {"commuter": example("commuter")} | ({"day/i210w": load(_REAL_DAY)} if _REAL_DAY.exists() else {})
    for name, model in days.items():
        proof = measure(_proof, model)
        derivative, ranking = (measure(job, model, "cut_margin") for job in (_derivative, _ranking))
        times = seconds(proof), seconds(derivative), ranking.value, seconds(ranking)
        yield [name, *times, ratio(ranking, derivative)]


def _proof(model: Model) -> None:
    certify(model)


def _formula(model: Model, of: str) -> None:
    derive(model, of, "demand_factor").text()


def _derivative(model: Model, of: str) -> None:
    sensitivity(model, of, "demand_factor").text()


def _ranking(model: Model, of: str) -> int:
    ranking = sensitivity(model, of)
    ranking.text()
    return len(ranking.rows)


SUITES = {"formulas": formulas, "day_sensitivities": day_sensitivities}
