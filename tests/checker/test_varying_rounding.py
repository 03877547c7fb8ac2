"""Format 3 rounds to the safe side. With the coarsest of units, one value at a time is not a whole one."""

from fractions import Fraction

import pytest
from forging import rule_broken
from format_3 import (
    BEST,
    LISTED,
    RATES,
    STABILIZABLE,
    TINY,
    UNLISTED,
    certificate,
    changed,
)

from exactctm.checker import cut_margin_of, rounding, ruler, verify
from exactctm.checker.activity import Activity
from exactctm.checker.workbench import read_model

THIRD = Fraction(1, 3)
# Every product is whole here. The flow between the cells gains weight, or loses it.
WHOLE = {"model.day.starts": [0], "model.day.inflow": [1000, 600], "model.day.mainline_ratio": [1, 1]}
GAINING = WHOLE | {"proof.weights": [1, 2], "model.day.inflow": [1000, 2000]}
LOSING = WHOLE | {"proof.weights": [2, 1], "model.day.factors": [1]}


@pytest.fixture
def coarsen(monkeypatch):
    def coarsen():
        monkeypatch.setattr(ruler, "LONGEST_BITS", 0)
        monkeypatch.setattr(ruler, "_FINEST", 1)
        monkeypatch.setattr(rounding, "LONGEST_BITS", 0)
        monkeypatch.setattr(rounding, "KEPT_BITS", 20)

    return coarsen


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("day", {"model.day.inflow.0": 1000 + THIRD}),
        ("day", {"model.day.factors": [1 + THIRD]}),
        ("day", {"model.capacity.1.0": 3000 + THIRD, "model.day.inflow": [0, 0]}),
        ("day", {"model.capacity": [[6000, 5000 + THIRD]] * 2}),
        ("day", {"model.day.capacity.1": 5000 + THIRD}),
        ("day", {"model.capacity": [[6000, 5000 + THIRD]] * 2, "model.day.capacity.1": 6000}),
        ("day", {"model.day.mainline_ratio.0": Fraction(6, 7)}),
        (
            "day",
            {
                "model.capacity.0.0": 6000 + THIRD,
                "model.day.mainline_ratio.0": "18000/18001",
            },
        ),
        ("day", {"model.meters": [RATES | {"rates": [1900 + THIRD]}]}),
        ("incidents", {"model.day.inflow": [0, 0], "model.incidents.0.rate": "1/6"}),
    ],
)
def test_a_rounded_margin_is_just_below_the_exact_one(coarsen, name, changes):
    content = changed(name, GAINING | changes)
    exact = cut_margin_of(content["model"], content["proof"])
    coarsen()
    assert exact - 2 < cut_margin_of(content["model"], content["proof"]) < exact


@pytest.mark.parametrize(
    ("changes", "ramp"),
    [
        ({"model.day.inflow.0": 1000 + THIRD}, 10000 - 2 * THIRD),
        (
            {"model.day.mainline_ratio.0": 1 - THIRD / 6000, "model.capacity": [[6000, 6000 - THIRD]] * 2},
            10000,
        ),
        ({"model.capacity": [[6000 + THIRD, 6000 - 2 * THIRD]] * 2, "model.day.mainline_ratio.0": 0}, 16000),
    ],
)
def test_a_rounded_growth_of_zero_is_not_positive(coarsen, changes, ramp):
    def content(inflow):
        return changed("rush", LOSING | changes | {"model.day.inflow.1": inflow})

    assert verify(content(ramp + TINY))
    coarsen()
    assert rule_broken(content(ramp)) == "growth"
    assert verify(content(ramp + 3))


def test_the_least_mean_loss_is_rounded_down(coarsen):
    road = read_model(UNLISTED)
    coarsen()
    assert 0.04 < Activity(road, (Fraction(1), Fraction(2))).least_lost([THIRD]) < THIRD / 8


def test_what_waits_is_rounded_up(coarsen):
    """The mean headroom is 12001/3, which no rounded number equals."""
    model = LISTED | {"capacity": [[6001, 6000], [3000, 6000]], "rates": [[0, 2], [1, 0]]}
    proof = {"verdict": BEST | {"stationary": ["1/3", "2/3"]}}
    coarsen()
    assert verify(certificate(model | {"inflow": [4000, 0]}, STABILIZABLE, proof))
    assert rule_broken(certificate(model | {"inflow": ["12001/3", 0]}, STABILIZABLE, proof)) == "best-rates"
