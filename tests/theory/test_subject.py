"""The facade gives the same answers for one road, whether its modes are listed or not."""

from fractions import Fraction

import pytest
from helpers import with_incidents

from exactctm.checker import cut_margin_of
from exactctm.model.access import incident_road_of, road_of
from exactctm.model.numbers import to_json
from exactctm.model.records import incidents_json, listed_json
from exactctm.theory.subject import subject, subject_of

MODEL = with_incidents(
    [(1, 3000, "0.5", 2), (2, 4500, "0.25", 1)], "none", capacity=[6000, 6000], inflow=[3500, 1500]
)
KINDS = {"listed": (road_of, listed_json), "unlisted": (incident_road_of, incidents_json)}
MARGIN = Fraction(2, 3) * 1000 - Fraction(1, 6) * 500 - Fraction(1, 6) * 500


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture
def whole(kind):
    return subject(KINDS[kind][0](MODEL))


def test_a_subject_knows_its_kind(whole, kind):
    assert whole.listed == (kind == "listed") == (subject_of(MODEL) == whole) and not whole.varies


def test_the_formulas(whole):
    assert whole.cuts().margin == whole.fluid_queue().margin == whole.short_queue().margin == MARGIN
    assert whole.cuts().normal_cell_spares == (2500, 1000)
    assert whole.quantities().mean_capacity == (5500, 5750)
    assert whole.fluid_queue(Fraction(800)).drain == 800


def test_other_numbers_keep_the_kind_and_the_margin(whole):
    lighter = whole.with_inflows({0: Fraction(3400)})
    for other in (lighter, lighter.shortened(), lighter.in_floats()):
        assert other.listed == whole.listed and other.cuts().margin == pytest.approx(MARGIN + 100)


def test_the_evidence_is_what_the_checker_needs(whole, kind):
    proof = to_json({"method": "min-cut", **whole.evidence})
    assert cut_margin_of(KINDS[kind][1](whole.road), proof) == MARGIN
