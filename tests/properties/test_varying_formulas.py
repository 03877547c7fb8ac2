"""Days and meters: each closed form against a plainer method."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from helpers import in_format_2, paper_road
from hypothesis import assume, given
from hypothesis import strategies as st
from properties.support import VARYING, fewer, weights_for
from scipy.linalg import expm
from scipy.optimize import linprog

from exactctm import Day, Incident, strategies
from exactctm.checker import cut_margin_of
from exactctm.checker.means import mean_by
from exactctm.checker.overload import _least_arriving, _mean_capacity
from exactctm.checker.workbench import Spares, read_model, worst_model
from exactctm.checker.worst import _tables
from exactctm.model.access import road_of
from exactctm.model.numbers import to_json
from exactctm.theory.flows import scales
from exactctm.theory.means import chances
from exactctm.theory.metering import BestMetering
from exactctm.theory.subject import subject_of
from exactctm.theory.varying import Demand, VaryingCuts


def spare_by_definition(model, m, inflow, ratio, capacity):
    greatest = list(map(max, zip(*model.capacity)))
    spares = []
    for k in range(model.cells):
        v, w, jam = model.free_flow_speed[k], model.wave_speed[k], model.jam_density[k]
        usable = min(capacity[k], v * w * jam / (v + w)) if k else capacity[k]
        carried = sum(max(0, m[j + 1] * ratio[j] - m[j]) * greatest[j] for j in range(k))
        spares.append(m[k] * usable - sum(m[j] * inflow[j] for j in range(k + 1)) - carried)
    return min(spares)


def margin_by_definition(model, m):
    """Over every period, factor and listed mode."""
    whole = subject_of(model)
    demand, margin = Demand(whole), 0
    day = demand.day
    for (period, share), factor in product(enumerate(demand.shares), day.factors):
        now = day.road_during(whole.base, period, factor)
        for mode, p in enumerate(whole.p):
            inflow = list(now.inflow)
            for one in whole.meters:
                rates = getattr(one.law, "rates", [one.greatest_rate])
                if one.least_rate < max(day.inflow[one.cell]) * max(day.factors):
                    inflow[one.cell] = rates[mode % len(rates)]
            spare = spare_by_definition(model, m, inflow, now.mainline_ratio, now.capacity[mode])
            margin += share * p * spare / len(day.factors)
    return margin


def min_cut_proof(model, m):
    return to_json({"method": "min-cut", "weights": m, **subject_of(model).evidence})


@given(VARYING, st.data())
def test_the_checker_the_theory_and_the_definition_agree_on_the_margin(model, data):
    m = data.draw(weights_for(model))
    margin = VaryingCuts(subject_of(model), m).margin
    assert 0 <= margin - cut_margin_of(model.to_json(), min_cut_proof(model, m)) < Fraction(1, 10**30)
    assert not model.listed or margin == margin_by_definition(model, m)


@fewer(2)
@given(strategies.incident_models(max_cells=3, staged=False).flatmap(strategies.days), st.data())
def test_incidents_give_the_margin_of_their_listed_modes(model, data):
    assume(model.listed)
    m = data.draw(weights_for(model))
    unlisted = in_format_2(model) | {"day": model.to_json()["day"]}
    margin = cut_margin_of(unlisted, to_json({"method": "min-cut", "weights": m}))
    assert 0 <= margin_by_definition(model, m) - margin < Fraction(1, 10**30)


@pytest.mark.parametrize("independent", [True, False])
@pytest.mark.parametrize("incident_factor", [[0, 1], [20, 1]])
def test_the_chance_of_an_almost_fixed_duration_keeps_to_its_bounds(independent, incident_factor):
    """The exact law at each minute of the third day. It passes what the steady formula gives."""
    model = paper_road(
        capacity=[6000],
        incidents=[Incident(cell=1, remaining=0, rate=0.04, duration_minutes=60, duration_sd_minutes=15)],
        overlap="independent" if independent else "none",
        day=Day(time=[0, 2], incident_factor=incident_factor),
    )
    road = subject_of(model).road
    (incident,) = road.incidents
    states = len(incident.stages) + 1
    law, active = np.eye(states)[0], []
    for factor, minutes in list(zip(incident_factor, (120, 1320))) * 3:
        rates = np.diag([factor * incident.rate, *(x.onward for x in incident.stages[:-1])], 1).astype(float)
        rates[1:, 0] = [stage.clearing for stage in incident.stages]
        minute = expm((rates - np.diag(rates.sum(axis=1))) / 60)
        for _ in range(minutes):
            law = law @ minute
            active.append(1 - law[0])
    low, high = min(active[-1440:]), max(active[-1440:])
    rarest, commonest = chances(road, list(map(Fraction, incident_factor)))
    assert rarest.active[0] <= low and high <= commonest.active[0]
    greatest_load = max(incident_factor) * 0.04
    assert high > greatest_load / (1 + greatest_load)


def limit_by_linear_programme(model):
    """The greatest inflow_1 at which some rates by mode have a cut margin of 0, and drain every ramp."""
    whole, m = subject_of(model), scales(road_of(model))
    least = {one.cell: one.least_rate for one in whole.meters} or dict.fromkeys(range(1, model.cells), 0)
    held = [k for k, rate in least.items() if rate < model.inflow[k]]
    admitted = [0 if k == 0 or k in held else r for k, r in enumerate(model.inflow)]
    # In each mode, the unknowns are the inflow_1 that just fits, and the rates.
    unknowns = list(product(range(model.modes), [0, *held]))
    rows, most = [], []
    for mode, h in product(range(model.modes), range(model.cells)):
        usable = min(model.capacity[mode][h], whole.base.apex(h)) if h else model.capacity[mode][h]
        rows.append([m[k] * (i == mode and k <= h) for i, k in unknowns])
        most.append(m[h] * usable - sum(m[k] * admitted[k] for k in range(h + 1)))

    def minus_mean(cell):
        return [-whole.p[i] * (k == cell) for i, k in unknowns]

    rows += [minus_mean(k) for k in held]
    most += [-model.inflow[k] for k in held]
    bounds = [(float(least[k]) if k else None, None) for _, k in unknowns]
    return -linprog(*(np.array(x, float) for x in (minus_mean(0), rows, most)), bounds=bounds).fun


@given(strategies.models(min_cells=2, min_modes=2) | strategies.metered_models())
def test_the_closed_form_equals_the_linear_programme_over_all_rates_by_mode(model):
    assert float(BestMetering(subject_of(model)).limit) == pytest.approx(
        limit_by_linear_programme(model), abs=1e-5
    )


@given(VARYING, st.data())
def test_the_worst_model_is_no_better_than_any_in_its_ranges(model, data):
    """Up to four entries each range from half of their value to all of it."""
    c, m = read_model(model.to_json()), list(data.draw(weights_for(model)))
    tables = _tables(c)
    fixed = {"rates", "meter_rate", "day_incident_factor"} if model.listed else {"meter_rate"}
    places = [
        (key, i, k)
        for key in sorted(tables.keys() - fixed)
        for i, row in enumerate(tables[key])
        for k in range(len(row))
    ]
    chosen = data.draw(st.lists(st.sampled_from(places), min_size=1, max_size=4, unique=True))
    entries = [[key, i + 1, k + 1, n] for n, (key, i, k) in enumerate(chosen, 1)]
    ranges = [(tables[key][i][k] / 2, tables[key][i][k]) for key, i, k in chosen]
    point = [(data.draw(st.sampled_from(ends)),) * 2 for ends in ranges]
    mean = mean_by(c.road, to_json(subject_of(model).evidence), "")

    def margin(part):
        return Spares(worst_model(c, [], entries, part, stable=True), m).least_mean(mean)

    def growth(part):
        worst = worst_model(c, [], entries, part, stable=False)
        return _least_arriving(worst, m) - m[-1] * _mean_capacity(worst, model.cells - 1, mean)

    rounding = Fraction(1, 10**30)
    assert margin(ranges) <= margin(point) + rounding
    assert growth(ranges) <= growth(point) + rounding
