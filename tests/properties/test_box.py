"""Proposition 1: the box is invariant, and attracts under an exact condition."""

from fractions import Fraction

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from properties.support import ROAD, box_of, changed, fewer, follow, outside

from exactctm import Model, integral_curve, strategies


def assert_faces_point_inward(model, box, state):
    for mode in range(model.modes):
        for low, high, n, change in zip(*box, state, model.vector_field(mode, state)):
            assert n != low or change >= 0, "leaves a lower face"
            assert n != high or change <= 0, "leaves an upper face"


@given(strategies.models(), st.data())
def test_the_field_points_inward_on_every_face(model, data):
    box = box_of(model)
    assert_faces_point_inward(model, box, data.draw(strategies.states(model, where="on")))
    assert_faces_point_inward(model, box, box[0])
    assert_faces_point_inward(model, box, [10**6 if high is None else high for high in box[1]])


@fewer(2)
@given(strategies.models(), st.data())
def test_paths_stay_in_the_box(model, data):
    start, path = data.draw(strategies.states(model, where="inside")), data.draw(strategies.mode_paths(model))
    states, error = follow(model, path, start)
    assert all(max(outside(box_of(model), state)) <= error for state in states)


def push_and_drain(model, upper, k):
    road = model._road
    onward = [road.room(k + 1, upper[k + 1]) / model.mainline_ratio[k]] if k + 1 < model.cells else []
    push = model.mainline_ratio[k - 1] * road.greatest_capacity(k - 1) + model.inflow[k]
    return push, min(road.least_capacity(k), road.apex(k), *onward)


def papers_box(model):
    """As printed: without the case of overflow."""
    upper = [None] * model.cells
    for k in range(model.cells - 1, 0, -1):
        push, drain = push_and_drain(model, upper, k)
        congested = model.jam_density[k] - drain / model.wave_speed[k]
        upper[k] = push / model.free_flow_speed[k] if push <= drain else congested
    return box_of(model)[0], tuple(upper)


def test_the_papers_box_fails_the_same_property_and_only_by_overflow():
    failures = []

    @settings(max_examples=500, derandomize=True, phases=[Phase.generate])
    @given(strategies.models(min_cells=2, above_apex=False))
    def papers_box_is_invariant(model):
        box = papers_box(model)
        failures[:] = [model]
        assert_faces_point_inward(model, box, [10**6, *box[1][1:]])

    with pytest.raises(AssertionError, match="leaves an upper face"):
        papers_box_is_invariant()
    assert None in box_of(failures[0])[1][1:]


@given(strategies.models(overflow=False))
def test_without_overflow_the_box_is_the_papers(model):
    assert box_of(model) == papers_box(model)


def stuck_cell(model):
    """A cell that can stay above its upper face for ever, by docs/theory.md; or None."""
    road, (lower, upper) = model._road, box_of(model)
    pinned = False
    for k in range(model.cells - 1, 0, -1):
        push, drain = push_and_drain(model, upper, k)
        held = road.greatest_capacity(k) == drain
        held |= pinned and road.room(k + 1, upper[k + 1]) == model.mainline_ratio[k] * drain
        fed = push == drain == model.free_flow_speed[k] * lower[k] < road.apex(k)
        if held and (model.inflow[k] == drain or fed):
            return k
        pinned = held or drain == road.apex(k)
    return None


@st.composite
def tied_models(draw):
    """Bounded boxes over so few values that most have a tie. The apex is 6000."""
    cells, rates = draw(st.integers(2, 4)), draw(strategies.mode_chains(max_modes=2))

    def vector(*values):
        return [draw(st.sampled_from(values)) for _ in range(cells)]

    own = vector(4000, 2000, 6000, 8000)
    capacity = [own, *([f * x for f, x in zip(own, vector(1, 1, 1, Fraction(1, 2), 0))] for _ in rates[1:])]
    inflow = [draw(st.sampled_from([4000, 2000, 8000, 0])), *vector(0, 0, 2000, 4000, 8000)[1:]]
    model = Model(**ROAD, capacity=capacity, rates=rates, inflow=inflow, mainline_ratio=vector(1, 1, "1/2"))
    for k in range(cells - 1, 0, -1):
        inflow[k] = min(inflow[k], push_and_drain(model, box_of(model)[1], k)[1])
        model = changed(model, inflow=inflow)
    return model


def distance_in_the_end(model, start):
    """After each mode has lasted, several times over, long enough to empty any buffer."""
    path = [(mode, 200) for _ in range(3) for mode in range(model.modes)]
    return max(outside(box_of(model), integral_curve(model, path, start).densities[-1]))


@settings(max_examples=2 * settings().max_examples)
@given(tied_models(), st.data())
def test_the_box_attracts_exactly_when_no_cell_can_stick(model, data):
    highest = [2 * jam for jam in model.jam_density]
    if stuck_cell(model) is None:
        assert distance_in_the_end(model, highest) < 0.01
        assert distance_in_the_end(model, data.draw(strategies.states(model, where="outside"))) < 0.01
    else:
        assert distance_in_the_end(model, highest) > 1


@pytest.mark.parametrize(
    ("capacity", "inflow", "stuck"),
    [
        ([5000, 5000], [5000, 0], 1),
        ([5000, 5000], [4900, 0], None),  # a tie, but not fed
        ([6000, 6000], [6000, 0], None),  # a tie at the apex
        ([6000, 3000], [0, 3000], 1),
        ([[6000, 3000], [6000, 4000]], [0, 3000], None),  # a tie, but not held in every mode
        ([6000, 6000, 3000], [0, 2000, 1000], 1),  # held by the cell downstream
    ],
)
def test_each_clause_of_the_condition_matters(capacity, inflow, stuck):
    rates = [[0, 1], [1, 0]] if isinstance(capacity[0], list) else None
    model = Model(**ROAD, capacity=capacity, inflow=inflow, rates=rates)
    assert stuck_cell(model) == stuck
    assert (distance_in_the_end(model, [800] * model.cells) > 1) == (stuck is not None)


@fewer(2)
@given(strategies.models(), st.data())
def test_the_lower_faces_always_attract(model, data):
    path = [(mode, 10 * hours + 1) for mode, hours in data.draw(strategies.mode_paths(model, min_stays=2))]
    end = integral_curve(model, path, [0] * model.cells).densities[-1]
    assert all(n > low - 0.01 for n, low in zip(end, box_of(model)[0]))
