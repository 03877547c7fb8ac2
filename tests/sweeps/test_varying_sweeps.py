"""Sweeps of roads with a day or meters."""

import shutil
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from helpers import paper_road

from exactctm import Day, InputError, Meter, example, load, sweep

PEAK = paper_road(capacity=[[6000], [3000]], day=Day(time=[0, 6, 12], inflow_1=[2000, 8000, 2000]))


def test_verdicts_by_a_meters_rate(worker):
    model = example("example1").with_meters([Meter(cell=2, rate={"normal": 1500, "incident": 3750})])
    rows = sweep(model, {"meter_rate_2[normal]": [500, 1500, 2500]}, method="min-cut").rows
    assert [row["method"] for row in rows] == ["meter-overload", "min-cut", None]


def test_the_limit_of_a_day_is_on_its_demand_factor(worker):
    result = sweep(PEAK, {sympy.Symbol("inflow_factor_1"): [1, 2]}, limit=True)
    for row, change in zip(result.rows, (Fraction(9, 7), Fraction(9, 14)), strict=True):
        assert change - 0.001 < row["stable_below"] < change < row["unstable_above"] < change + 0.001
    assert "limit of demand_factor" in result.text()
    assert result.plot().axes[0].get_ylabel() == "largest stable demand_factor"


def test_the_file_of_another_day_is_refused(worker, tmp_path):
    grid, out = {"demand_factor": [1]}, tmp_path / "out.csv"
    sweep(PEAK, grid, out)
    with pytest.raises(InputError, match="another"):
        sweep(PEAK.with_day(Day(time=[0, 6, 13], inflow_1=[2000, 8000, 2000])), grid, out)


@pytest.mark.parametrize(
    ("name", "grid", "options"),
    [
        ("day", {"capacity_1": [5000, 6000]}, {"limit": True}),
        ("meter", {"meter_rate_2[normal]": [400, 600]}, {}),
    ],
)
def test_a_stored_sweep_needs_no_work(worker, tmp_path, name, grid, options):
    folder = shutil.copytree(Path(__file__).parents[1] / "stored" / "format-3" / "sweeps", tmp_path / "copy")
    out = folder / f"{name}.csv"
    before = out.read_bytes()
    assert sweep(load(folder / f"{name}.toml"), grid, out, **options).reached
    assert not worker.asked and out.read_bytes() == before
