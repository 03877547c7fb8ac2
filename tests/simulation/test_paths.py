"""Random paths: their law, and what stays the same between seeds' and models' runs."""

from collections import Counter

import numpy as np
import pytest
from helpers import paper_road

from exactctm import Incident, example, integral_curve, simulate
from exactctm.simulation.paths import first_switches, named_stays
from exactctm.simulation.scenarios import paired

THREE_MODES = paper_road(capacity=[[3], [2], [1]], rates=[[0, 1, 3], [2, 0, 0], [0, 1, 0]])


def with_incidents(overlap):
    incidents = [
        Incident(name="short", cell=1, remaining=0.5, rate=0.5, duration_minutes=30, duration_sd_minutes=15),
        Incident(name="long", cell=2, remaining=0.5, rate=0.2, duration_minutes=60, duration_sd_minutes=120),
        Incident(name="off", cell=2, remaining=0, rate=0, duration_minutes=60),
    ]
    return paper_road(capacity=[6000, 6000], inflow=[3500, 0], incidents=incidents, overlap=overlap)


def paired_stays(models, hours, seed=0):
    scenarios = paired(models, seed)
    return [named_stays(one.chains, *first_switches(one.path(), 10**7, hours)) for one in scenarios]


def spells(stays, incident):
    """The length of each of an incident's occurrences, under its start."""
    lengths, now, start = {}, 0.0, None
    for name, hours in stays:
        if incident in name.split("+"):
            start = round(now, 6) if start is None else start
            lengths[start] = lengths.get(start, 0) + hours
        else:
            start = None
        now += hours
    return lengths


def test_a_seed_gives_the_mode_path_that_it_gave_in_the_first_release():
    names, hours = zip(*simulate(THREE_MODES, seed=7).opening.path[:5])
    assert names == ("normal", "mode_2", "normal", "mode_3", "mode_2")
    released = [0.0978287110587, 0.526247809035, 0.191904114505, 0.0597488629783, 0.0191083510604]
    assert hours == pytest.approx(released, rel=1e-10)


def test_a_paired_path_of_modes_has_the_chains_law():
    stays, _ = paired_stays([THREE_MODES, THREE_MODES.with_values({"rate[mode_3,mode_2]": 5})], 10_000)
    hours = Counter()
    for name, length in stays:
        hours[name] += length / 10_000
    assert hours == pytest.approx({"normal": 1 / 6, "mode_2": 1 / 3, "mode_3": 1 / 2}, abs=0.015)


@pytest.mark.parametrize(
    ("overlap", "shares"), [("independent", (0.25 / 1.25, 0.2 / 1.2)), ("none", (0.25 / 1.45, 0.2 / 1.45))]
)
def test_staged_incidents_have_their_shares_of_time_and_their_deviations(overlap, shares):
    (stays,) = paired_stays([with_incidents(overlap)], 20_000)
    for name, share, deviation in zip(("short", "long"), shares, (0.25, 2)):
        lengths = list(spells(stays, name).values())
        assert sum(lengths) / 20_000 == pytest.approx(share, rel=0.08)
        assert np.std(lengths) == pytest.approx(deviation, rel=0.12)
    assert any("+" in name for name, _ in stays) == (overlap == "independent")
    assert not spells(stays, "off")


def test_paths_stay_paired_when_a_duration_or_a_rate_changes():
    model = with_incidents("independent").with_values({"rate[short]": 0.02})
    faster = model.with_values({"duration_minutes[short]": 15, "duration_sd_minutes[short]": 7.5})
    rarer = model.with_values({"rate[short]": 0.01})
    runs = paired_stays([model, faster, rarer], 10_000)
    before, shorter, fewer = (spells(stays, "short") for stays in runs)
    assert {start: 2 * shorter[start] for start in before} == pytest.approx(before)
    assert len(fewer) == pytest.approx(len(before) / 2, rel=0.2)
    assert len(fewer.keys() - before.keys()) <= 3  # those that came while an earlier one was active
    assert spells(runs[0], "long") == pytest.approx(spells(runs[2], "long"))


def test_a_model_without_a_list_of_modes_is_simulated_and_its_legend_names_incidents():
    run = simulate(example("everywhere"), hours=3000, seed=1)
    low, high = run.intervals["mean_delay"]
    assert low < 285 < high
    assert "rare long incidents" in run.cautions[0]
    names = {name for name, _ in run.opening.path} - {"normal"}
    assert {text.get_text() for text in run.opening.plot_queue().axes[0].get_legend().texts} == names
    again = integral_curve(run.model, run.opening.path)
    assert again.densities[-1] == pytest.approx(run.opening.densities[-1], rel=1e-4)


def test_legends_name_each_mode_in_a_colour_of_its_own():
    model = paper_road(capacity=[[3, 3], [2, 3], [1, 3]], rates=THREE_MODES.rates, mode_names="abc")
    curve = integral_curve(model, [("a", 1), ("c", 1), ("b", 1)])
    legend = curve.plot_phase().axes[0].get_legend()
    assert [text.get_text() for text in legend.texts][:3] == ["a", "c", "b"]
    assert len({line.get_color() for line in legend.get_lines()[:3]}) == 3
