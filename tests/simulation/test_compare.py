import json
import pickle

import pytest
from helpers import paper_road

import exactctm
from exactctm import Incident, InputError, Stop, compare, example
from exactctm.analyses.remedies import usual_remedies
from exactctm.simulation.carry_over import cost_series
from exactctm.simulation.experiments import CostSeries
from exactctm.simulation.recording import Recording
from exactctm.simulation.scenarios import paired

# The classical fluid queue: filling at 600 and draining at 2400.
CRASH = Incident(name="crash", cell=1, capacity=3000, rate=1, duration_minutes=60)
QUEUE = paper_road(capacity=[6000], inflow=3600, length="1/10000", incidents=[CRASH])


def true_values(rate=1, clearance=1):
    """The mean delay and the limit."""
    active = rate / (rate + clearance)
    return active * 3000 / 2400 / (clearance / 600 - rate / 2400), 6000 - 3000 * active


def holds(interval, value):
    return interval[0] <= value <= interval[1]


@pytest.mark.parametrize(
    ("change", "values"),
    [
        ("duration_minutes[crash]=30", {"clearance": 2}),
        ("rate[crash]=1.5", {"rate": 1.5}),
        ("rate[crash]=0", {"rate": 0}),
        ({"rate[normal,crash]": 0.5}, {"rate": 0.5}),  # this variant is given by its modes
        ("rate[crash]=2; duration_minutes[crash]=30", {"rate": 2, "clearance": 2}),
    ],
)
def test_changes_have_their_known_effects(change, values):
    result = compare(QUEUE, [change])
    (effect,) = result.changes
    (delay, limit), (new_delay, new_limit) = true_values(), true_values(**values)
    assert holds(result.delay_interval, delay) and holds(result.limit_interval, limit)
    assert holds(effect.delay_interval, new_delay - delay) and holds(effect.limit_interval, new_limit - limit)
    assert effect.delay_change == pytest.approx(new_delay - delay, rel=0.05)
    assert effect.delay_changed and effect.limit_changed == (new_limit != limit)
    assert result.reached and not result.ranked and effect.remedy is None


def test_the_usual_remedies_are_ranked_and_one_without_effect_is_shown_as_such():
    result = compare(example("example2"))
    best, *_, last = result.changes
    assert (best.remedy, best.change) == ("mode incident ends in half the time", "rate[incident,normal]=2")
    clear = [effect.delay_change for effect in result.changes if effect.delay_changed]
    assert clear == sorted(clear) and len(clear) == 3
    assert last.delay_changed is False and holds(last.delay_interval, 0)
    assert "no clear change" in result.text() and result.text().startswith("Estimates, not proofs")
    assert pickle.loads(pickle.dumps(result)) == result
    delay_axes, _ = result.plot().axes
    assert [bar.get_width() for bar in delay_axes.patches] == [one.delay_change for one in result.changes]


def test_remedies_move_whole_groups_and_every_one_can_be_given_as_a_change():
    model = example("everywhere")
    remedies, notes = usual_remedies(model)
    assert not notes and [change.text for change in remedies[:2]] == [
        "duration_minutes[shoulder]=15",
        "rate_per_length[shoulder]=0.0125",
    ]
    widening = next(change for change in remedies if "more capacity" in change.remedy)
    result = compare(model, widening.text, time_limit=0)
    assert result.changes[0].change == widening.text and "jam_density" in widening.text
    assert result.stop is Stop.TIME_LIMIT and "rare long incidents" in result.text()


def test_among_many_incidents_the_costliest_are_tried_and_the_rest_are_owned_up_to():
    incidents = [
        Incident(name=f"i{j}", cell=1, capacity=3000, rate=0.01, duration_minutes=j) for j in range(1, 14)
    ]
    remedies, (note,) = usual_remedies(paper_road(capacity=[6000], inflow=3600, incidents=incidents))
    tried = {change.remedy.split()[0] for change in remedies if "half" in change.remedy}
    assert tried == {f"i{j}" for j in range(4, 14)} and "Of 13 incidents" in note


def test_an_unstable_road_has_no_mean_delay_and_is_ranked_by_its_limit():
    result = compare(QUEUE.with_values(inflow_1=4900))
    assert (result.delay, result.instability) == (None, "proved unstable")
    assert all(effect.delay_change is None for effect in result.changes)
    gains = [effect.limit_change for effect in result.changes]
    assert gains == sorted(gains, reverse=True)
    assert result.changes[0].new_delay > 0 and result.changes[-1].instability == "proved unstable"
    assert "delay has no mean" in result.text() and result.plot().axes


@pytest.mark.parametrize(("inflow", "instability"), [(4000, "seems unstable"), (3000, None)])
def test_the_runs_judge_a_road_that_the_theorems_leave_open(inflow, instability):
    # The limit lies between the mean of the least capacity, 3000, and the least mean capacity, 4500.
    model = paper_road(capacity=[[6000, 3000], [3000, 6000]], inflow=[1000, 0], length=[1, 2])
    assert exactctm.certify(model.with_values(inflow_1=inflow), method="min-cut").verdict == "undecided"
    (effect,) = compare(model, {"inflow_1": inflow}).changes
    assert effect.instability == instability and (effect.delay_change is None) == bool(instability)


def test_a_road_at_its_very_limit_does_not_hold_up_the_rest():
    result = compare(QUEUE, ["inflow_1=4499.9", "inflow_1=3500"], time_limit=60)
    assert [effect.instability for effect in result.changes] == ["too near its limit", None]
    assert result.stop is Stop.NO_PROGRESS


def test_remedies_for_which_there_is_no_time_are_owned_up_to():
    result = compare(QUEUE, time_limit=0)
    assert len(result.changes) == 1 and "only 1 of the 3 remedies" in result.cautions[0]


def test_an_interrupt_gives_the_estimates_so_far():
    def interrupt(message):
        raise KeyboardInterrupt

    result = compare(QUEUE, "inflow_1=3500", progress=interrupt)
    assert result.stop is Stop.INTERRUPTED and result.changes[0].delay_change < 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("inflow_1", "change 'inflow_1': expected NAME=VALUE"),
        ("inflw_1=3", "change 'inflw_1=3': .* did you mean 'inflow_1'"),
        ("inflow_1=-3", "change 'inflow_1=-3': inflow_1: -3 is negative"),
        ("inflow_1=3; inflow_1=4", "inflow_1 is set twice"),
        ({"inflow_1": None}, "inflow_1: None is not a number"),
        (5, "change 5: expected 'NAME=VALUE'"),
    ],
)
def test_a_bad_change_is_named(change, message):
    with pytest.raises(InputError, match=message):
        compare(QUEUE, change)


def test_the_command_gives_the_documented_keys(run, examples):
    status, out, _ = run("compare", examples / "example2.toml", "--change", "drop=2700", "--json")
    result = json.loads(out)
    (effect,) = result["changes"]
    assert status == 0 and result["estimate"] is True and result["reached"] is True
    assert effect["change"] == "drop=2700" and holds(effect["limit_interval"], 150)
    assert effect["delay_interval"][0] < effect["delay_change"] < effect["delay_interval"][1] < 0


def test_on_a_real_corridor_only_two_of_three_incidents_are_worth_clearing_faster(corridors):
    changes = [f"duration_minutes[incident_{number}]=17.3" for number in (1, 2, 3)]
    result = compare(exactctm.load(corridors / "i40.toml"), changes, tolerance=0.1)
    assert [effect.delay_change for effect in result.changes] == pytest.approx([-26, 0, -10], abs=1.5)


def test_a_queue_that_outlasts_its_batch_does_not_widen_the_interval():
    (scenario,) = paired([QUEUE.with_values(inflow_1=4200)], seed=0)
    plain, corrected = CostSeries(scenario), cost_series(scenario)
    Recording([plain, corrected], spacing=20.0, most=1000).advance(200, None)
    assert (plain.measured == corrected.measured).all()
    assert corrected.estimate().half_width < plain.estimate().half_width / 2
    assert holds(corrected.estimate().interval, 1 / 2 * 3000 / 1800 / (1 / 1200 - 1 / 1800))
