"""Theorem 2 as the paper computes it: enumerate the corners, then call a general bilinear solver."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

import numpy as np
import pyscipopt
import z3

from exactctm import Model
from exactctm.model.access import road_of
from exactctm.theory.quantities import Quantities


def exact_with_z3(models: Sequence[Model]) -> list[bool | None]:
    """Rationals throughout, as in exactctm. None is the solver's "unknown"."""
    return [_z3(model, _exact_drift(model)) for model in models]


def exact_with_scip(models: Sequence[Model]) -> list[bool | None]:
    return [_scip(model, np.array(_exact_drift(model), float)) for model in models]


def floats_with_scip(models: Sequence[Model]) -> list[bool | None]:
    """All corners at once, in NumPy: the fastest form of the route, though nothing in it is exact."""
    return [_scip(model, _float_drift(model)) for model in models]


def _z3(model: Model, drift: list[Fraction]) -> bool | None:
    solver, a, b = z3.SolverFor("QF_NRA"), z3.RealVector("a", model.modes), z3.Real("b")
    solver.add(b > 0, *(x > 0 for x in a))
    for i, row in enumerate(model.rates):
        switching = sum(z3.RealVal(rate) * (x - a[i]) for rate, x in zip(row, a) if rate)
        solver.add(a[i] * b * z3.RealVal(drift[i]) + switching <= -1)
    return {"sat": True, "unsat": False}.get(str(solver.check()))


def _scip(model: Model, drift: np.ndarray) -> bool | None:
    """SCIP needs bounded variables, so its "infeasible" is no proof."""
    solver, drift = pyscipopt.Model(), drift / np.abs(drift).max()
    solver.hideOutput()
    a, b = [solver.addVar(lb=1e-3, ub=1e4) for _ in drift], solver.addVar(lb=1e-4, ub=1e3)
    for i, row in enumerate(model.rates):
        switching = pyscipopt.quicksum(float(rate) * (x - a[i]) for rate, x in zip(row, a) if rate)
        solver.addCons(a[i] * b * float(drift[i]) + switching <= -1)
    solver.optimize()
    return {"optimal": True, "infeasible": False}.get(solver.getStatus())


def _sides(q: Quantities[Fraction]) -> list[list[Fraction]]:
    rest = [[low, high] for low, high in zip(q.lower, q.upper) if high is not None]
    return [[q.road.critical_density(0)], *rest]


def _exact_drift(model: Model) -> list[Fraction]:
    q = Quantities(road_of(model))
    return [
        q.weighted_inflow
        - min(sum(map(Fraction.__mul__, q.gamma, q.road.flows(i, n))) for n in product(*_sides(q)))
        for i in range(model.modes)
    ]


def _float_drift(model: Model) -> np.ndarray:
    q = Quantities(road_of(model))
    corners = np.stack(np.meshgrid(*(np.array(side, float) for side in _sides(q)), copy=False), -1)
    corners = corners.reshape(-1, model.cells)
    vectors = (model.free_flow_speed, model.wave_speed, model.jam_density, model.inflow, model.mainline_ratio)
    v, w, jam, r, beta = np.array(vectors, float)
    room = np.maximum(0, w * (jam - corners) - r)
    room = np.pad(room[:, 1:], ((0, 0), (0, 1)), constant_values=np.inf)
    free = np.minimum(beta * v * corners, room)
    gamma = np.array(q.gamma, float)
    least = [(np.minimum(free, beta * row) @ gamma).min() for row in np.array(model.capacity, float)]
    return np.array([float(q.weighted_inflow) - x for x in least])
