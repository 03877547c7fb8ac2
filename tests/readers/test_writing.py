import json
from fractions import Fraction

import pytest

from exactctm import InputError, Model, load, save

RICH = """
name = 'A "road" \\\\ é'
units = "metric"
overlap = "independent"
parameters = { peak = 3600, half = "peak / 2 - (1 - 0.25)" }
defaults = { free_flow_speed = 100, wave_speed = 20, lanes = 3, capacity_per_lane = 2000 }
cell = [{ name = "2", inflow = "half", off_ramp_ratio = 0.1 }, { length = "1/3", capacity = 5000 }]
incident = [
    { name = "crash", cell = 1, remaining = 0.49, rate = 0.05, duration_minutes = 34.6 },
    { cell = 1, capacity = "peak", rate = 1, clearance_rate = 2 },
]
"""
SET = {
    "capacity_1": 5900,
    "clearance_rate[crash]": 3,
    "rate[normal,crash+incident_2]": 1,
    "capacity_2[crash]": 9,
}


@pytest.mark.parametrize("suffix", ["toml", "json"])
@pytest.mark.parametrize("values", [{}, SET])
def test_every_name_and_definition_survives(read, tmp_path, suffix, values):
    model = read(RICH, values=values)
    save(model, tmp_path / f"copy.{suffix}")
    copy = load(tmp_path / f"copy.{suffix}")
    assert copy._template.definitions == model._template.definitions
    assert (copy.name, copy.units, copy.cell_names) == (model.name, "metric", ("2", ""))


@pytest.mark.parametrize("names", [None, [str(12 - k) for k in range(12)]])
def test_a_long_road_with_modes_and_long_numbers(tmp_path, names):
    model = Model(
        free_flow_speed=60, wave_speed=20, jam_density=400, inflow=Fraction(10**5000 + 1, 10**5000),
        capacity=[[6000] * 12, [1] + [6000] * 11], rates=[[0, 1], [2, 0]], cell_names=names,
    )  # fmt: skip
    save(model, tmp_path / "m.toml")
    assert load(tmp_path / "m.toml") == model


def test_a_file_that_could_not_be_read_back_is_not_written(tmp_path):
    model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=10**11_000)
    for name, words in (("m.toml", "cannot be saved"), ("m.csv", "must end in")):
        with pytest.raises(InputError, match=words):
            save(model, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_show_prints_exact_values(run, read, tmp_path):
    read(RICH)
    status, out, err = run("show", tmp_path / "model.toml", "--set", "peak=1000.0000002")
    assert status == 0
    assert {"499.2500001", "1/3", "clearance_rate[crash]", "300/173"} <= set(out.split())
    assert "note: " in err


@pytest.mark.parametrize("form", ["json", "toml"])
def test_what_show_prints_and_saves_is_a_model_file(run, read, examples, tmp_path, form):
    path = examples / "example1.toml"
    status, out, _ = run("show", path, f"--{form}", "--inflow", "1,0.5", "--out", tmp_path / "out.toml")
    assert status == 0
    assert read(out, f"m.{form}") == load(tmp_path / "out.toml") == load(path).with_inflow([1, 0.5])
    assert form == "toml" or json.loads(out)["inflow"] == ["1", "1/2"]


def test_show_refuses_to_replace_its_input(run, read, tmp_path):
    read(RICH)
    assert run("show", tmp_path / "model.toml", "--out", tmp_path / "model.toml")[:2] == (2, "")
