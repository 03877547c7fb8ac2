"""Files of projects, and what `compare` makes of them."""

import json

import pytest
from helpers import paper_road

from exactctm import Incident, InputError, compare, save
from exactctm.analyses.variants import check_projects

# The classical fluid queue. Its mean delay is 500, and 142.9 if incidents clear in half the time.
CRASH = Incident(name="crash", cell=1, capacity=3000, rate=1, duration_minutes=60)
QUEUE = paper_road(capacity=[6000], inflow=3600, length="1/10000", incidents=[CRASH])
SAVED = 500 - 3000 / 2400 / 3 / (2 / 600 - 1 / 2400)
PROJECTS = """
days_per_year = 200
value_of_time = 20

[[project]]
name = "Dear patrol"
yearly_cost = 8e7
change = ["duration_minutes[crash]*=0.5"]

[[project]]
name = "Cheap patrol"
yearly_cost = 1000000
model = "faster.toml"

[[project]]
name = "Stadium"
yearly_cost = 5
change = "inflow_1+=1000"
"""


@pytest.fixture
def folder(tmp_path):
    save(QUEUE, tmp_path / "road.toml")
    save(QUEUE.with_values({"duration_minutes[crash]": 30}), tmp_path / "faster.toml")
    (tmp_path / "projects.toml").write_text(PROJECTS)
    return tmp_path


def test_projects_get_their_known_savings_and_are_shown_by_their_worth(folder):
    result = compare(QUEUE, projects=folder / "projects.toml")
    dear, cheap, stadium = result.changes
    hours = SAVED * 24 * 200
    assert dear.yearly_hours_interval[0] <= hours <= dear.yearly_hours_interval[1]
    assert dear.benefit_cost_interval[0] <= hours * 20 / 8e7 <= dear.benefit_cost_interval[1]
    assert cheap.yearly_hours_saved == dear.yearly_hours_saved  # the other model met the same incidents
    assert cheap.benefit_cost == pytest.approx(80 * dear.benefit_cost) and not cheap.notes
    assert (stadium.instability, stadium.yearly_hours_saved, stadium.benefit_cost) == (
        "proved unstable",
        None,
        None,
    )
    text = result.text()
    assert text.index("Cheap patrol") < text.index("Dear patrol") < text.index("Stadium")
    _, ratios = result.plot().axes
    assert [bar.get_width() for bar in ratios.patches] == [cheap.benefit_cost, dear.benefit_cost]


def test_the_command_gives_the_keys_and_says_that_set_leaves_other_models_alone(run, folder):
    arguments = (
        "--projects",
        folder / "projects.toml",
        "--change",
        "inflow_1=3500",
        "--set",
        "inflow_1=3700",
    )
    status, out, err = run("compare", folder / "road.toml", *arguments, "--json", "--tolerance", 0.2)
    _, cheap, _, given = json.loads(out)["changes"]
    assert status == 0 and cheap["name"] == "Cheap patrol" and cheap["benefit_cost"] > 1
    assert given["name"] is given["benefit_cost"] is None and given["yearly_hours_saved"] > 0
    assert "do not apply to its model" in err and "deletes 2.7% of the vehicles" in cheap["notes"][0]


def test_a_model_without_the_roads_incidents_is_pointed_out_with_its_warnings(run, folder):
    (folder / "other.csv").write_text(
        "free_flow_speed,wave_speed,jam_density,capacity,inflow,mystery\n60,20,400,6000,3600,17\n"
    )
    path = folder / "other.toml"
    path.write_text('[[project]]\nname = "Other"\nmodel = "other.csv"')
    result = compare(QUEUE, projects=path, tolerance=0.2)
    assert "lacks 1 incident ('crash')" in result.changes[0].notes[0]
    assert "mystery" in result.to_json()["warnings"][0] and "Warning:" in result.text()
    assert (result.days_per_year, result.changes[0].benefit_cost) == (250, None)
    status, _, err = run("compare", folder / "road.toml", "--projects", path, "--strict")
    assert status and "mystery" in err


def test_a_road_without_a_mean_delay_gets_no_savings(folder):
    result = compare(QUEUE.with_values(inflow_1=4600), projects=folder / "projects.toml", tolerance=0.2)
    assert all(effect.yearly_hours_saved is None for effect in result.changes)
    assert "no yearly saving" in result.text() and result.plot().axes


GOOD = '[[project]]\nname = "A"\nchange = ["inflow_1=3000"]\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("days_per_year = 250", "there is no project"),
        ("[[project]", "not valid TOML"),
        ('[project]\nname = "A"', "double brackets"),
        ('[[project]]\nname = "A"', "project 1: change or model is missing"),
        ('[[project]]\nchange = "inflow_1=1"', "project 1: name is missing"),
        (GOOD + GOOD, "project 2: duplicate name"),
        (GOOD + "yearly_costs = 1", "did you mean 'yearly_cost'"),
        (GOOD + "yearly_cost = -1", "yearly_cost: -1 is negative"),
        (GOOD + "yearly_cost = 1e400", "too extreme"),
        (GOOD + 'yearly_cost = "lots"', "yearly_cost: expected a number"),
        (GOOD + "value_of_time = 25", "value_of_time belongs at the top"),
        (GOOD + 'model = "absent.toml"', "project 1, model: .*absent.toml: cannot be read"),
        ("days_per_year = 400\n" + GOOD, "days_per_year: 400 is not from 1 to 366"),
        (GOOD.replace("=3000", ""), "change 'inflow_1': expected NAME=VALUE"),
        (GOOD.replace("inflow", "inflw"), r"project 1 \('A'\): .*did you mean 'inflow_1'"),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(tmp_path, text, message):
    path = tmp_path / "projects.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=f"projects.toml: .*{message}"):
        check_projects(QUEUE, path)
