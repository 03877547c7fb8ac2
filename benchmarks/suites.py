"""Each suite yields a header, then its rows as they are measured."""

import time
from collections.abc import Iterator
from statistics import median

from benchmarks import full_programme, monte_carlo, papers_route, product
from benchmarks.measure import Measure, against_sympy, measure, ratio, seconds
from benchmarks.models import synthetic, with_hotspots
from exactctm import Model, certify
from exactctm.examples import example_path

Rows = Iterator[list[object]]
Corridors = dict[str, Model]
_SIZES = [(2, 2), (2, 64), (8, 2), (8, 8), (8, 64), (12, 2), (16, 2), (16, 8), (16, 64), (20, 2), (20, 64)]
_TOLERANCES = {"i210w": (0.05, 0.03, 0.01), "i680s": (0.15, 0.01)}
_LONGEST_FOR_FULL = 140  # cells; each full programme of a longer road takes many minutes


def theorem_2(_: Corridors) -> Rows:
    """Theorem 2 against the paper's route, on one feasible and one infeasible inflow."""
    routes = {
        "exact + z3": papers_route.exact_with_z3,
        "exact + SCIP": papers_route.exact_with_scip,
        "floats + SCIP": papers_route.floats_with_scip,
    }
    yield ["cells", "modes", "s", "MB", *(f"{name}, times" for name in routes), "its MB", "same answers"]
    for cells, modes in _SIZES:
        models = [synthetic(cells, modes, 500), _infeasible(cells, modes)]
        ours = measure(product.theorem_2, models)
        others = [measure(route, models, cap=40) for route in routes.values()]
        answers = [other.value == ours.value for other in others if other.finished]
        same = "no answer" if not answers else "yes" if all(answers) else "NO"
        ratios = [ratio(other, ours) for other in others]
        yield [cells, modes, seconds(ours), _size(ours), *ratios, _size(others[-1]), same]


def _infeasible(cells: int, modes: int) -> Model:
    """The largest round inflow at which Theorem 2 applies."""
    models = (synthetic(cells, modes, inflow) for inflow in range(5990, 0, -10))
    return next(model for model in models if certify(model, method="paper").gamma is not None)


def limit(corridors: Corridors) -> Rows:
    """`limit` against the full programmes and against simulation, at the full programmes' width."""
    yield [
        *("corridor", "full: bracket", "rows", "s", "MB", "limit: bracket", "s", "MB"),
        *("full / limit", "simulation: estimate", "s", "MB", "simulation / limit", "check / limit"),
    ]
    for name, model in _listed(corridors).items():
        if model.cells > _LONGEST_FOR_FULL:
            continue
        full = measure(full_programme.bracket, model)
        low, high, rows = full.value
        ours = measure(product.bracket, model, (high - low) / high)
        simulated = measure(monte_carlo.estimate, model, high - low)
        checked = measure(product.verify, ours.value["certificate"])
        yield [
            *(name, _bracket(low, high), rows, seconds(full), _size(full)),
            *(_bracket(ours.value["low"], ours.value["high"]), seconds(ours), _size(ours), ratio(full, ours)),
            *(f"{simulated.value[0]:.0f}", seconds(simulated), _size(simulated), ratio(simulated, ours)),
            ratio(checked, ours) if checked.value else "REJECTED",
        ]


def tolerances(corridors: Corridors) -> Rows:
    """`limit` at a given tolerance, beside the theorems' own brackets. The longest roads do not reach 1%."""
    yield [
        "corridor",
        "cells",
        "Theorem 2",
        "min-cut",
        "Theorem 1",
        "tolerance",
        "bracket",
        "s",
        "MB",
        "check / limit",
    ]
    for name, model in _listed(corridors).items():
        opening = product.opening(model)
        for tolerance in _TOLERANCES.get(name, (0.01,)):
            yield [name, model.cells, *opening, f"{tolerance:.0%}", *_timed_bracket(model, tolerance)]


def _listed(corridors: Corridors) -> Corridors:
    return {name: model for name, model in corridors.items() if model.listed}


def hotspots(corridors: Corridors) -> Rows:
    """`limit` to 5% on one road, as incidents are added along it."""
    name = "i40" if "i40" in corridors else next(iter(corridors))
    yield [f"incidents on {name}", "bracket", "s", "MB", "check / limit"]
    for count in (1, 2, 4, 8, 12, 16):
        yield [count, *_timed_bracket(with_hotspots(corridors[name], count), 0.05)]


def start_up(_: Corridors) -> Rows:
    """Whole processes, the median of 15 interleaved runs."""
    yield ["certify Example 2, s", "import sympy, s", "certify / import"]
    yield [*against_sympy(["certify", str(example_path("example2"))])]


def scaling(_: Corridors) -> Rows:
    """`certify(method="paper")` with its text, on ten times the cells. Memory is what the call allocates."""
    yield ["cells", "verdict", "s", "MB", "time, times", "memory, times"]
    for inflow in (500, 5500):
        models = [synthetic(cells, 4, inflow) for cells in (20, 200, 2000)]
        # Interleaved batches of equal length, so that a change in the machine's speed hits all sizes alike.
        runs = [[_mean_seconds(model, 2000 // model.cells) for model in models] for _ in range(7)]
        before = None
        for model, times in zip(models, zip(*runs)):
            now, memory = median(times), measure(product.allocated, model).value
            growth = [f"{now / before[0]:.1f}", f"{memory / before[1]:.1f}"] if before else ["", ""]
            verdict = certify(model, method="paper").verdict
            yield [model.cells, verdict, f"{now:.3g}", f"{memory / 2**20:.2g}", *growth]
            before = now, memory


def _mean_seconds(model: Model, calls: int) -> float:
    start = time.perf_counter()
    for _ in range(calls):
        product.explain(model)
    return (time.perf_counter() - start) / calls


def _timed_bracket(model: Model, tolerance: float) -> list[str]:
    ours = measure(product.bracket, model, tolerance)
    checked = measure(product.verify, ours.value["certificate"])
    share = ratio(checked, ours) if checked.value else "REJECTED"
    return [_bracket(ours.value["low"], ours.value["high"]), seconds(ours), _size(ours), share]


def _bracket(low: float, high: float) -> str:
    return f"{low:.1f}–{high:.1f} ({(high - low) / high:.2%})"


def _size(result: Measure) -> str:
    return f"{result.megabytes:.0f}" if result.finished else ""


SUITES = {suite.__name__: suite for suite in (theorem_2, limit, tolerances, hotspots, start_up, scaling)}
