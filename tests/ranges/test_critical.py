"""`limit` with `vary`. The critical values follow from the mean capacity of Example 2's first cell."""

import json
from fractions import Fraction

import pytest

from exactctm import InputError, Stop, check, checker, example, limit, load
from exactctm.search.parts import PartProver


def assert_brackets(result, value, rising_harms):
    """Both ranges reach their ends, and leave the critical value between them."""
    below, above = result.stable_range, result.unstable_range
    if not rising_harms:
        below, above = above, below
    assert (below[0], above[1]) == result.range and below[1] < value < above[0]
    assert result.bracket == (below[1], above[0]) and result.changes == 1
    assert result.reached and result.width <= result.tolerance and check(result.certificate, result.model)


@pytest.mark.parametrize(
    ("name", "ends", "value", "rising_harms"),
    [
        ("rate[incident,normal]", (0.05, 2), Fraction(1, 4), False),
        ("rate[normal,incident]", (0.001, 1e6), 4, True),
        ("demand_factor", (0, 2), Fraction(5, 4), True),
        ("drop", (-500, 6000), 4800, True),
    ],
)
def test_critical_values_of_example_2(name, ends, value, rising_harms):
    assert_brackets(limit(example("example2"), vary={name: ends}), value, rising_harms)


@pytest.mark.parametrize(
    ("road", "name", "value"),
    [
        ({}, "rate[crash]", 4),
        ({"crash": "rate = 0"}, "rate[crash]", 4),
        ({"stalls": 11}, "rate[crash]", 4),
        ({"stalls": 11}, "demand_factor", Fraction(5, 4)),
    ],
)
def test_a_range_may_start_at_zero(crash_road, road, name, value):
    assert_brackets(limit(crash_road(**road), vary={name: (0, 1000)}, tolerance="0.01%"), value, True)


def test_the_stages_of_a_duration_may_change_on_the_way(crash_road):
    model = crash_road("rate = 1\nduration_sd_minutes = 35")
    assert_brackets(limit(model, vary={"duration_minutes[crash]": (10, 600)}), 240, True)


def test_potentials_narrow_what_the_theorems_leave():
    model, vary = example("example1"), {"inflow_1": (0, 6000)}
    result = limit(model, vary=vary, tolerance=0.005)
    assert_brackets(result, Fraction("3903.6"), True)
    by_theorems = limit(model, vary=vary, method="min-cut")
    assert (
        by_theorems.stop is Stop.METHOD
        and 3899 < by_theorems.bracket[0] < 3900 < 4000 < by_theorems.bracket[1]
    )
    assert 3500 < limit(model, vary=vary, method="paper").bracket[0] < 3508


def test_a_verdict_that_never_changes():
    result = limit(example("example2"), vary={"drop": (0, 4000)})
    assert (result.stable_range, result.unstable_range, result.changes) == ((0, 4000), None, 0)
    assert result.reached and result.text().startswith(
        "NO CHANGE: the road is stable for every drop in 0..4000"
    )


def test_never_is_not_claimed_while_some_values_are_undecided():
    result = limit(example("example1"), vary={"inflow_1": (0, 4000)}, method="min-cut")
    assert result.unstable_range is None and not result.reached
    assert result.text().startswith("PARTLY UNDECIDED")


@pytest.mark.parametrize(
    ("inflow", "changes"),
    [
        ("3600 + 1200 * x * (2 - x)", [0.5, 1.5]),
        ("max(3600, 4600 - 10000 * max(x - 0.3, 0.3 - x))", [0.29, 0.31]),
    ],
)
def test_a_verdict_that_changes_twice_between_stable_ends(crash_road, inflow, changes):
    result = limit(crash_road(inflow=inflow), vary={"x": (0, 2)})
    first, middle, last = result.proved
    assert [one.verdict for one in result.proved] == ["stable", "unstable", "stable"]
    assert first.high < changes[0] < middle.low and middle.high < changes[1] < last.low
    assert result.changes == 2 and result.reached and "at least 2 times" in result.text()
    assert (result.stable_range, result.unstable_range) == ((0, first.high), (middle.low, middle.high))


def test_a_change_at_zero_ends_the_search_and_says_why(crash_road):
    result = limit(crash_road(inflow="4500 + x"), vary={"x": (-1, 2)})
    low, high = result.bracket
    assert -1e-20 < low < 0 < high < 1e-20 and result.stop is Stop.NO_PROGRESS and "zero" in result.reason


def test_ctrl_c_keeps_what_is_proved(monkeypatch):
    calls, prove = [], PartProver.prove

    def interrupted(*arguments):
        calls.append(arguments)
        if len(calls) > 3:
            raise KeyboardInterrupt
        return prove(*arguments)

    monkeypatch.setattr(PartProver, "prove", interrupted)
    result = limit(example("example2"), vary={"demand_factor": (0, 2)})
    assert result.stop is Stop.INTERRUPTED and 0 < result.stable_range[1] < 1.25 < result.unstable_range[0]
    assert check(result.certificate, result.model) and "interrupted" in result.text()


def test_no_time_proves_nothing():
    result = limit(example("example2"), vary={"drop": (0, 6000)}, time_limit=0)
    assert (result.proved, result.certificate, result.stop) == ((), None, Stop.TIME_LIMIT)
    assert result.text().startswith("UNDECIDED") and result.to_json()["stable_range"] is None


def test_a_rejected_range_is_dropped_and_the_other_kept(monkeypatch):
    conclude = checker.conclude

    def refuse_instability(content):
        if any(piece["verdict"] == "unstable" for piece in content["claim"]["pieces"]):
            raise checker.Rejected("overload", "refused")
        return conclude(content)

    monkeypatch.setattr(checker, "conclude", refuse_instability)
    result = limit(example("example2"), vary={"drop": (0, 6000)})
    assert result.stable_range and result.unstable_range is None and result.stop is Stop.REJECTED


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"drop": (0, 1), "inflow_1": (0, 1)}, "give one name"),
        ({"drop": (1, 1)}, "one value"),
        ({"drop": (2, 1)}, "backwards"),
        ({"drip": (1, 2)}, "did you mean 'drop'"),
        ({"drop": (0, 7000)}, "at drop = 7000.*negative"),
        ("drop", "expected {name"),
        ({}, "at least one"),
    ],
)
def test_bad_ranges(vary, words):
    with pytest.raises(InputError, match=words):
        limit(example("example2"), vary=vary)


def test_the_command_saves_both_ranges_in_one_certificate(run, examples, tmp_path):
    model, proof = examples / "example2.toml", tmp_path / "proof.json"
    status, out, _ = run("limit", model, "--vary", "demand_factor=1..2", "--json", "--certificate", proof)
    answer = json.loads(out)
    assert status == 0 and answer["stable_range"][0] == "1" and answer["unstable_range"][1] == "2"
    status, out, _ = run("check", proof, "--model", model, "--json")
    assert (
        status == 0 and "stable for every 'demand_factor' in 1.." in out and "and unstable for every" in out
    )
    assert run("check", proof, "--model", examples / "example1.toml")[0] == 1
    assert "set twice" in run("limit", model, "--vary", "drop=0..1", "--set", "drop=1")[2]


def test_the_demand_factor_of_real_roads(corridors):
    result = limit(load(corridors / "i40.toml"), vary={"demand_factor": (0.5, 3)}, tolerance="3%")
    assert result.reached and 1.2 < result.bracket[0] < result.bracket[1] < 1.3
    result = limit(load(corridors / "everywhere" / "i40.toml"), vary={"demand_factor": (1, 2)}, tolerance=0.1)
    assert result.reached and check(result.certificate, result.model)
