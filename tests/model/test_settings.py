"""Settings that are relative, cover a stretch or name a cell; and incidents that block lanes."""

from fractions import Fraction as F

import pytest

from exactctm import Incident, InputError, Model, example, load, save
from exactctm.model.access import incident_road_of, template_of

ROAD = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400, "capacity": 6000}


def value(model, name):
    return template_of(model).value(name)


def shares(lanes, blocked):
    incident = Incident(cell="all", lanes_blocked=blocked, rate=0.01, duration_minutes=30)
    model = Model(**ROAD, lanes=lanes, incidents=[incident])
    return [one.capacity / 6000 * 100 for one in incident_road_of(model).incidents]


def test_blocked_lanes_leave_the_manuals_shares():
    lanes = list(range(2, 9))
    assert shares(lanes, "shoulder") == [81, 83, 85, 87, 89, 91, 93]
    assert shares(lanes, 1) == [35, 49, 58, 65, 71, 75, 78]
    assert shares(lanes, 2) == [0, 17, 25, 40, 50, 57, 63]
    assert shares(lanes, 3) == [0, 0, 13, 20, 26, 36, 41]


def test_lanes_between_and_beyond_the_table():
    assert shares([1, 1.5, 3.5, 12], 1) == [0, F(35, 2), F(107, 2), 78]
    assert shares([1], "shoulder") == [81]
    assert shares([3, 4, 5], 4) == [0, 0, F(13 * 4, 5)]


@pytest.mark.parametrize("blocked", [0, 1.5, -1, "left", True])
def test_lanes_blocked_is_a_whole_number_or_the_shoulder(blocked):
    with pytest.raises(InputError, match=r'lanes_blocked: .* is neither "shoulder" nor a whole number'):
        shares([3], blocked)


def test_lanes_blocked_needs_lanes():
    with pytest.raises(InputError, match="needs the lanes of cell 1"):
        shares(None, 1)


def test_the_share_follows_the_lanes_and_is_saved(tmp_path):
    model = example("commuter").with_values(lanes_tunnel=3.5)
    assert value(model, "incident_capacity[one_lane@10]") == F("0.535") * F("3.5") * 1850
    save(model, tmp_path / "road.toml")
    again = load(tmp_path / "road.toml")
    assert (
        again.with_values(lanes_10=3) == example("commuter")
        and "no share for the lanes of cell 10" in again.notes[0]
    )


def test_lanes_that_change_nothing_cannot_be_set():
    with pytest.raises(InputError, match="lanes_1 cannot be set or varied: capacity is a total"):
        Model(**ROAD, lanes=3).with_values(lanes_1=4)


def test_a_stretch_sets_each_of_its_cells_or_members():
    model = example("everywhere")
    assert model.with_values({"lanes_21..23": 4}) == model.with_values(lanes_21=4, lanes_22=4, lanes_23=4)
    assert model.with_values({"lanes_22..tunnel+": 1}) == model.with_values(lanes_22=4, lanes_23=4)
    members = {f"duration_minutes[one_lane@{k}]": 20 for k in (5, 6)}
    assert model.with_values({"duration_minutes[one_lane@5..6]": 20}) == model.with_values(members) != model


def test_a_relative_duration_scales_its_deviation_and_members_set_apart(tmp_path):
    model = example("everywhere").with_values(
        {"duration_sd_minutes[one_lane]": 70, "duration_minutes[one_lane@2]": 10}
    )
    halved = model.with_values({"duration_minutes[one_lane]*": 0.5})
    names = [
        "duration_minutes[one_lane@1]",
        "duration_sd_minutes[one_lane@1]",
        "duration_minutes[one_lane@2]",
    ]
    assert [value(halved, name) for name in names] == [F(35, 2), 35, 5]
    assert model.with_values({"clearance_rate[one_lane]*": 2}) == halved
    stretch = model.with_values({"duration_minutes[one_lane@1..2]/": 2, "remaining[shoulder@1]*": 0.5})
    assert [value(stretch, name) for name in names] == [F(35, 2), 35, 5]
    assert value(stretch, "duration_sd_minutes[one_lane@3]") == 70
    save(stretch, tmp_path / "road.toml")


def test_a_relative_setting_applies_last_and_keeps_following():
    model = example("everywhere").with_values({"capacity_9*": 1.1, "lanes_9": 4})
    assert (value(model, "capacity_9"), value(model.with_values(lanes_9=2), "capacity_9")) == (9240, 4620)
    assert example("example2").with_values({"demand_factor*": 2}).inflow == (7200, 1200)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"lanes_tunel": 4}, "no cell of that name has lanes"),
        ({"lanes_29..31": 4}, "lanes_29..31: there is no cell"),
        ({"lanes_9..3": 4}, "runs upstream"),
        ({"lanes_1..3": 4, "lanes_2": 4}, "lanes_2 is set twice"),
        ({"duration_minutes[one_lane]*": 0}, "not positive"),
        ({"duration_minutes[none@1..3]": 5}, "is not a name"),
        ({"capacity_1/": 0}, "division by zero"),
        ({"meter_storage": 5}, "no meter has such a value"),
    ],
)
def test_a_bad_setting_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        example("everywhere").with_values(values)


def test_a_name_that_only_a_setting_takes_suggests_its_own_cell():
    with pytest.raises(InputError, match="write lanes_23"):
        template_of(example("everywhere")).require_settable("lanes_tunnel")


def test_an_absolute_duration_says_what_stayed(run, examples, tmp_path):
    path = tmp_path / "road.toml"
    save(example("everywhere").with_values({"duration_sd_minutes[one_lane]": 40}), path)
    assert (
        "duration_sd_minutes[one_lane] stays at 40"
        in run("show", path, "--set", "duration_minutes[one_lane]=20")[2]
    )
    assert run("show", path, "--set", "duration_minutes[one_lane]*=0.5")[::2] == (0, "")


def test_lanes_blocked_in_a_table_follows_a_change_of_lanes_over_a_stretch(tmp_path):
    (tmp_path / "incidents.csv").write_text(
        "name,cell,lanes blocked,rate,duration_minutes\nstall,all,shoulder,0.01,30\ncrash,2..3,2,0.01,40\n"
    )
    (tmp_path / "road.toml").write_text(
        'incidents = "incidents.csv"\ncell = [{lanes = 2, inflow = 2000}, {lanes = 3}, {lanes = 4}]\n'
        "[defaults]\nfree_flow_speed = 60\nwave_speed = 20\n"
        "capacity_per_lane = 2000\njam_density_per_lane = 140\n"
    )

    def left(values):
        road = incident_road_of(load(tmp_path / "road.toml", values=values))
        return [incident.capacity for incident in road.incidents]

    assert left({}) == [81 * 40, 83 * 60, 85 * 80, 17 * 60, 25 * 80]
    assert left({"lanes_2..3+": 1}) == [81 * 40, 85 * 80, 87 * 100, 25 * 80, 40 * 100]


def test_relative_settings_that_overlap_compound():
    model = example("commuter").with_values(
        {"duration_minutes[two_lanes@5..12]*": 0.8, "duration_minutes[two_lanes]*": 0.5}
    )
    assert [value(model, f"duration_minutes[two_lanes@{k}]") for k in (4, 5)] == [25, 20]
