"""The min-cut theorem against the dynamics, against the other proofs, and against the listed modes."""

from fractions import Fraction

from helpers import in_format_2, without_min_cut
from hypothesis import Phase, assume, find, given, settings
from hypothesis import strategies as st
from properties.support import fewer, weights
from properties.test_verdicts import BRIEF, SMALL, proved_by_theorem_2

from exactctm import certify, check, strategies, trajectory
from exactctm.checker.cuts import incident_losses, mode_spares
from exactctm.checker.workbench import read_model
from exactctm.model.access import incident_road_of, road_of
from exactctm.theory.cell_quantities import IncidentQuantities
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from exactctm.theory.quantities import Quantities

UNSHRUNK = settings(phases=[Phase.generate])
HARSH = strategies.models(**SMALL, overflow=True) | strategies.models(max_cells=3, zero_capacity=True)


@st.composite
def with_room(draw):
    """Models with spare capacity in some mode, as the comparison needs. Ramps overflow, and cells close."""
    model = draw(HARSH)
    for _ in range(8):
        if max(ModeCuts(road_of(model)).spares) > 0:
            return model
        model = model.with_inflow([r / 2 for r in model.inflow])
    return assume(False)


def test_those_models_include_overflowing_ramps_and_closures():
    assert find(with_room(), lambda model: None in Quantities(road_of(model)).upper[1:], settings=UNSHRUNK)
    assert find(with_room(), lambda model: min(map(min, model.capacity)) == 0, settings=UNSHRUNK)


@fewer(2)
@given(with_room(), st.data())
def test_backlogs_stay_below_the_fluid_queue(model, data):
    """y <= Z + s T along a random path, from the least Z at which it holds at the start."""
    cuts = ModeCuts(road_of(model))
    offsets = [max(cuts.spares) * time for time in cuts.travel_time]
    density = data.draw(strategies.states(model))
    queue = max(0, *(y - offset for y, offset in zip(cuts.backlogs(density), offsets)))
    for mode, hours in data.draw(strategies.mode_paths(model)):
        result = trajectory(model, [(mode, hours)], density, digits=6, samples=3)
        error = result.error_bound * sum(mu * length for mu, length in zip(weights(model), model.length))
        for time, densities in zip(result.times, result.densities):
            fluid = max(0, queue - cuts.spares[model.mode_names.index(mode)] * time)
            assert all(y <= fluid + offset + error for y, offset in zip(cuts.backlogs(densities), offsets))
        density, queue = [max(n, 0) for n in result.densities[-1]], fluid + 2 * error


@given(proved_by_theorem_2())
def test_it_holds_wherever_theorem_2_does(model):
    result = certify(model, method="min-cut")
    assert (result.verdict, result.method) == ("stable", "min-cut")
    assert result.moment_bound.box is None and check(result.certificate, model)


@fewer(2)
@given(HARSH)
def test_no_potential_or_theorem_contradicts_it_just_inside_its_edge(model):
    edge = model.inflow[0] + certify(model, method="min-cut").cut_margin
    assume(edge > 0)
    inside = model.with_values(inflow_1=edge * Fraction(999, 1000))
    assert certify(inside, method="min-cut").verdict == "stable"
    with without_min_cut():
        assert certify(inside, **BRIEF).verdict != "unstable"


@given(strategies.models())
def test_the_checker_and_the_theory_agree_on_spare_capacities(model):
    assert mode_spares(read_model(model.to_json())) == list(ModeCuts(road_of(model)).spares)


@given(strategies.incident_models(listed=True))
def test_incidents_give_what_their_listed_modes_give(model):
    road, listed = incident_road_of(model), Quantities(road_of(model))
    margin = ModeCuts(road_of(model)).margin
    assert IncidentCuts(road).margin == margin
    unlisted = IncidentQuantities(road)
    for name in ("lower", "upper", "mean_capacity", "mean_adjusted_capacity"):
        assert getattr(unlisted, name) == getattr(listed, name), name
    c = read_model(in_format_2(model))
    normal, losses = incident_losses(c)
    low, high = c.mean_loss(losses)
    assert normal - high <= margin <= normal - low <= normal - high + Fraction(1, 10**30)
