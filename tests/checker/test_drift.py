"""The checker's extreme drift against the definition, at points that it never looks at."""

from fractions import Fraction
from itertools import pairwise, product

from helpers import drift_at, paper_road
from hypothesis import given, settings
from hypothesis import strategies as st

from exactctm import Box, Model, certify, strategies
from exactctm.checker.corridor import read_corridor
from exactctm.checker.grid import closed_grids
from exactctm.checker.potential import Potential
from exactctm.checker.scaled import Scaled
from exactctm.checker.theorems import _corners, _least_discharge
from exactctm.checker.worst import worst_model
from exactctm.model.access import template_of
from exactctm.model.family import family

SHARES = st.fractions(0, 1, max_denominator=12)
MORE = settings(max_examples=3 * settings.default.max_examples)


@st.composite
def potentials(draw, model):
    box = certify(model, method="paper").box
    cells = []
    for k in range(1, model.cells):
        knots = sorted({2 * model.jam_density[k] * x for x in draw(st.lists(SHARES, max_size=3))})
        slopes = [[draw(st.integers(-4, 4)) for _ in range(len(knots) + 1)] for _ in range(model.modes)]
        if box.upper[k] is None:
            slopes = [[*row[:-1], 1] for row in slopes]
        cells.append({"knots": list(map(str, knots)), "slopes": slopes})
    offsets = [draw(st.integers(-500, 500)) for _ in range(model.modes)]
    return {"method": "potential", "box": box.to_json(), "offsets": offsets, "cells": cells}


def probes(model, w, random):
    """Random points of the box, many of them on a surface where a send equals a room."""
    lower, upper = w.box
    for _ in range(25):
        n = [max(model.capacity[i][0] for i in range(model.modes)) / model.free_flow_speed[0]]
        for k in range(1, model.cells):
            top = lower[k] + 3 * model.jam_density[k] if upper[k] is None else upper[k]
            send = model.mainline_ratio[k - 1] * model.free_flow_speed[k - 1] * n[-1]
            partner = model.jam_density[k] - (send + model.inflow[k]) / model.wave_speed[k]
            anywhere = lower[k] + (top - lower[k]) * Fraction(random.randint(0, 60), 60)
            on_grid = random.choice(w.cells[k].grid)
            n.append(min(top, max(lower[k], random.choice([anywhere, partner, on_grid]))))
        yield n


@MORE
@given(st.data(), strategies.models(), st.booleans(), st.randoms(use_true_random=True))
def test_no_point_of_the_box_is_beyond_the_extreme(data, model, stable, random):
    proof = data.draw(potentials(model))
    w = Potential(read_corridor(model.to_json()), proof, stable)
    greatest = w.greatest_drift()
    for n in probes(model, w, random):
        n[0] *= 1 if stable else Fraction(random.randint(0, 4), 3)
        for mode, side in product(range(model.modes), (False, True)):
            assert (1 if stable else -1) * drift_at(model, proof, mode, n, side) <= greatest


@given(st.data(), strategies.models(max_cells=3, max_modes=2))
def test_the_extreme_is_reached(data, model):
    proof = data.draw(potentials(model))
    for cell in proof["cells"]:  # one slope in each cell, so that each point has one drift
        cell["knots"], cell["slopes"] = [], [row[-1:] for row in cell["slopes"]]
    w = Potential(read_corridor(model.to_json()), proof, True)
    points = product(*(cell.grid for cell in w.cells))
    assert w.greatest_drift() == max(drift_at(model, proof, i, n) for n in points for i in range(model.modes))


def plain_greatest_drift(model, proof, stable, grids):
    """The dynamic programme in fractions, with no shortcut and none of the checker's code but its grids."""
    sign = 1 if stable else -1
    pieces = [{"knots": [], "slopes": [[1]] * model.modes}, *proof["cells"]]

    def slope(i, k, segment):
        passed = sum(Fraction(knot) <= segment[0] for knot in pieces[k]["knots"])
        return sign * Fraction(pieces[k]["slopes"][i][passed])

    def height(i, k, n):
        return model.length[k] * sum(slope(i, k, (a, b)) * (b - a) for a, b in pairwise(grids[k]) if b <= n)

    def states(k):
        endless = proof["box"]["upper"][k] is None or len(grids[k]) == 1
        segments = [*pairwise(grids[k]), *([(grids[k][-1],)] if endless else [])]
        return [(segment, n) for segment in segments for n in segment]

    def own_term(i, k, segment, n):
        switching = sum(rate * (height(j, k, n) - height(i, k, n)) for j, rate in enumerate(model.rates[i]))
        return slope(i, k, segment) * model.inflow[k] + switching

    def flow_term(i, k, here, there):
        beta = model.mainline_ratio[k]
        flow = beta * min(model.free_flow_speed[k] * here[1], model.capacity[i][k])
        if there is None:
            return -slope(i, k, here[0]) * flow / beta
        room = model.wave_speed[k + 1] * (model.jam_density[k + 1] - there[1]) - model.inflow[k + 1]
        return min(flow, max(0, room)) * (slope(i, k + 1, there[0]) - slope(i, k, here[0]) / beta)

    def in_mode(i):
        totals = dict.fromkeys(states(0), 0)
        for k in range(model.cells):
            totals = {here: total + own_term(i, k, *here) for here, total in totals.items()}
            totals = {
                there: max(total + flow_term(i, k, here, there) for here, total in totals.items())
                for there in (states(k + 1) if k + 1 < model.cells else [None])
            }
        offsets = proof["offsets"]
        return totals[None] + sign * sum(rate * (c - offsets[i]) for c, rate in zip(offsets, model.rates[i]))

    return max(map(in_mode, range(model.modes)))


@given(st.data(), strategies.models(), st.booleans())
def test_the_programme_in_integers_equals_a_plain_one_in_fractions(data, model, stable):
    proof = data.draw(potentials(model))
    for cell, divisor in zip(proof["cells"], (3, 7, 11, 13, 17)):  # each cell brings a new denominator
        cell["slopes"] = [[f"{slope}/{divisor}" for slope in row] for row in cell["slopes"]]
    w = Potential(read_corridor(model.to_json()), proof, stable)
    assert w.greatest_drift() == plain_greatest_drift(model, proof, stable, [cell.grid for cell in w.cells])


ENTRIES = st.fractions(-9, 9, max_denominator=30)
TABLES = st.lists(st.lists(ENTRIES, min_size=2, max_size=2), min_size=2, max_size=2)


@given(TABLES, TABLES, ENTRIES)
def test_scaled_tables_compute_as_fractions_do(first, second, factor):
    table = Scaled.of(first) * factor + Scaled.of(second).columns([1, 0])
    expected = [[a * factor + d, b * factor + c] for (a, b), (c, d) in zip(first, second)]
    assert [[Fraction(x, table.denominator) for x in row] for row in table.rows] == expected


@given(st.data(), strategies.models(min_modes=2), st.booleans(), st.randoms(use_true_random=True))
def test_the_bound_for_interval_rates_covers_each_rate(data, model, stable, random):
    proof = data.draw(potentials(model))
    pairs = [(i, j) for i, row in enumerate(model.rates) for j, rate in enumerate(row) if rate]
    names = [f"rate[{model.mode_names[i]},{model.mode_names[j]}]" for i, j in pairs]
    spans = [(model.rates[i][j] / 2, model.rates[i][j] * 3) for i, j in pairs]
    wide = worst_model(read_corridor(model.to_json()), *family(template_of(model), names), spans, stable)
    bound = Potential(wide, proof, stable).greatest_drift()
    for _ in range(6):
        one = model.with_values({name: random.choice(span) for name, span in zip(names, spans)})
        assert Potential(read_corridor(one.to_json()), proof, stable).greatest_drift() <= bound


def grids(model, knots):
    box = certify(model, method="paper").box
    return closed_grids(read_corridor(model.to_json()), (box.lower, box.upper), knots)


def test_the_grid_has_all_three_kinks():
    model = paper_road(capacity=[[6000, 6000, 6000], [6000, 3000, 1000]], inflow=[4000, 0, 0])
    assert 250 in grids(model, [[], [], []])[2]
    # Here no closure supplies them: the kinks of cell 2 against a saturated first cell.
    model = paper_road(capacity=[[5000, 5400], [2000, 0]], inflow=[0, 600])
    assert grids(model, [[], []])[1] == [10, 90, 120, 270, 370]


def test_the_grid_is_closed_in_both_directions():
    model = paper_road(capacity=[[6000, 6000, 6000], [6000, 6000, 1000]], inflow=[0, 0, 0])
    assert 400 - 3 * 41 in grids(model, [[], [Fraction(41)], []])[2]
    assert Fraction(400 - 301, 3) in grids(model, [[], [], [Fraction(301)]])[1]


def test_the_grid_stays_in_the_box():
    model = paper_road(capacity=[[5000, 5400], [2000, 0]], inflow=[0, 600])
    box = [Fraction(0), Fraction(20)], [None, Fraction(200)]
    assert closed_grids(read_corridor(model.to_json()), box, [[], []])[1] == [20, 90, 120, 200]


def test_a_congested_density_adds_no_point_downstream():
    model = paper_road(capacity=[[6000, 6000, 6000], [6000, 6000, 1000]], inflow=[0, 0, 0])
    assert 400 - 3 * 101 not in grids(model, [[], [Fraction(101)], []])[2]


def test_theorem_2_finds_a_minimum_where_room_ends():
    model = Model(free_flow_speed=10, wave_speed=20, jam_density=100, capacity=[300, 2000], inflow=[10, 20])
    verdict = certify(model, method="paper", box=Box([0, 0], [None, 300]))
    c, gamma = read_corridor(model.to_json()), [Fraction(50), Fraction(1)]
    least = _least_discharge(c, _corners(c, (verdict.box.lower, verdict.box.upper)), gamma, 0, Fraction(30))
    assert least == min(sum(map(Fraction.__mul__, gamma, model.flows(0, [30, n]))) for n in range(301)) == 990
