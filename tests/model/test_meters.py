"""A model's meters: how they are given, named and refused."""

from fractions import Fraction as F

import pytest

from exactctm import Day, Incident, InputError, Meter, Model, example, load, save
from exactctm.model.access import meters_of
from exactctm.model.meters import Alinea

PLAN = {"normal": 1500, "incident": 3750}
ROAD = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400, "capacity": 6000}


def laws(model):
    return {meter.cell + 1: meter.law for meter in meters_of(model)}


def loaded(examples, tmp_path, text):
    (tmp_path / "road.toml").write_text((examples / "example1.toml").read_text() + "\n[[meter]]\n" + text)
    return load(tmp_path / "road.toml")


def test_rates_by_mode_from_a_file_and_from_python(examples, tmp_path):
    model = loaded(examples, tmp_path, "cell = 2\nrate = { incident = 3750, normal = 1500 }")
    assert model == example("example1").with_meters([Meter(cell=2, rate=PLAN)]) != example("example1")
    assert model.to_json()["meters"] == [{"cell": 2, "law": "rates", "rates": ["1500", "3750"]}]
    assert laws(model.with_values({"meter_rate_2[normal]": 1400}))[2].rates == (1400, 3750)
    assert laws(model.with_values({"meter_rate*": 2}))[2].rates == (3000, 7500)
    assert "normal: 1500, incident: 3750" in model.text()
    assert model.with_meters(model.meters) == model


def test_alinea_goes_on_every_ramp_with_its_defaults():
    model = Model(**ROAD, inflow=[3000, 0, 400, 1000], meters=[Meter(cell="all", law="alinea")])
    assert laws(model) == {3: Alinea(50, 1, 60, 240, 900, 50), 4: Alinea(50, 1, 60, 240, 1500, 50)}
    busy = model.with_day(Day(time=[0, 7], demand_factor=[1, 2], factors=[1, 1.1]))
    assert laws(busy)[4].max_rate == 3300
    metric = Model(**ROAD, inflow=[1, 1], units="metric", meters=[Meter(cell=2, law="alinea")])
    assert laws(metric)[2].gain == F("80.4672")


def test_the_values_of_alinea_can_be_set_and_saved(tmp_path):
    model = Model(
        **ROAD, inflow=[3000, 400, 1000], meters=[Meter(cell="all", law="alinea", storage="unlimited")]
    )
    changed = model.with_values({"meter_storage_2": 80, "meter_max_rate*": 2})
    assert [(law.storage, law.max_rate) for law in laws(changed).values()] == [(80, 1800), (None, 3000)]
    assert laws(changed.with_values(meter_storage="unlimited"))[2].storage is None
    save(changed, tmp_path / "road.toml")
    assert load(tmp_path / "road.toml") == changed


def test_an_incidents_name_covers_its_stages_and_may_be_switched_off():
    crash = Incident(name="crash", cell=1, remaining=0.5, rate=1, duration_minutes=60, duration_sd_minutes=42)
    meter = Meter(cell=2, rate={"normal": 500, "crash": 900})
    model = Model(**ROAD, inflow=[3000, 600], incidents=[crash], meters=[meter])
    assert laws(model)[2].rates == (500, 900, 900)
    assert laws(model.with_values({"rate[crash]": 0}))[2].rates == (500,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cell = 1\nrate = 500", "meter 1: cell 1 has no on-ramp"),
        ("cell = 3\nrate = 500", "there is no cell 3"),
        ("rate = 500", "cell is missing"),
        ("cell = 2", "either a rate or law"),
        ("cell = 2\nlaw = 'swarm'", "'swarm' is not known"),
        ("cell = 2\nrate = 500\nstorage = 50", "storage is a setting of ALINEA"),
        ("cell = 2\nrate = -5", "meter_rate_2: -5 is negative"),
        (
            "cell = 2\nrate = { normal = 1, crash = 2 }",
            "there is no mode 'crash'; the modes are 'normal', 'inc",
        ),
        ("cell = 2\nrate = { normal = 1 }", "no rate for the mode 'incident'"),
        (
            "cell = 2\nlaw = 'alinea'\nmin_rate = 900\nmax_rate = 800",
            "least rate, 900, is above the greatest",
        ),
        ("cell = 2\nlaw = 'alinea'\nperiod_seconds = 0", "less than a second"),
        ("cell = 2\nrate = 1\n[[meter]]\ncell = 'all'\nrate = 1", "meter 2: the ramp of cell 2 has a meter"),
    ],
)
def test_a_bad_meter_is_refused_with_its_place(examples, tmp_path, text, message):
    with pytest.raises(InputError, match=f"road.toml: .*{message}"):
        loaded(examples, tmp_path, text)


def test_a_meter_needs_a_ramp_and_rates_by_mode_need_modes():
    with pytest.raises(InputError, match="cell 2 has no on-ramp to meter, as its inflow is 0"):
        Model(**ROAD, inflow=[3000, 0], meters=[Meter(cell=2, rate=500)])
    with pytest.raises(InputError, match="give the meter a single rate"):
        example("everywhere").with_meters([Meter(cell=4, rate={"normal": 500})])
