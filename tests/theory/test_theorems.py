import pickle
from fractions import Fraction as F
from itertools import product

import mpmath
import pytest
import z3
from helpers import long_road, paper_road
from hypothesis import given
from hypothesis import strategies as st

from exactctm import Box, InputError, Model, certify, check, example, strategies
from exactctm.model.algebra import EXACT
from exactctm.search.theorems.witness import Inequalities
from exactctm.theory.stationary import stationary


def test_example_1():
    v = certify(example("example1"))
    assert (v.verdict, v.method, v.bottleneck) == ("unstable", "theorem-1", 1)
    assert v.box == Box([72, F(155, 2)], [None, 100])
    assert v.adjusted_capacity == ((5400, 6000), (3000, 6000))
    assert v.mean_adjusted_capacity[0] == 4200


def test_example_2():
    v = certify(example("example2"))
    assert (v.verdict, v.method) == ("stable", "theorem-2")
    assert (v.gamma, v.Gamma) == ((5, F(20, 9)), (F(65, 12), F(20, 9)))
    assert (v.weighted_inflow, v.discharge) == (F(62500, 3), (F(86500, 3), F(52750, 3)))
    assert v.b_star == (F(19, 104000), F(19, 104000))
    assert all(len(str(x)) <= 7 for x in (*v.witness.a, v.witness.b))


@pytest.mark.parametrize(
    ("capacity", "inflow", "verdict"),
    [
        ([6000], 0, "stable"),
        ([6000], 5999, "stable"),
        ([6000], 6000, "undecided"),
        ([6000], 6001, "unstable"),
        ([0], 1, "unstable"),
        ([0], 0, "undecided"),
        ([[6000], [0]], 2999, "stable"),
        ([[6000, 6000], [6000, 0]], [0, 0], "stable"),
        ([[6000], [3000]], 4500 - F(1, 10**60), "stable"),
        ([[6000], [3000]], 4500 + F(1, 10**60), "unstable"),
    ],
)
def test_degenerate_models(capacity, inflow, verdict):
    result = certify(paper_road(capacity=capacity, inflow=inflow))
    assert result.verdict == verdict
    assert result.to_json()["verdict"] in result.text(exact=True).lower()


def test_a_ramp_that_can_overflow_has_an_unbounded_box():
    v = certify(example("baseline").with_values(drop=6000, inflow_1=500), method="paper")
    assert (v.verdict, v.box.upper, v.discharge) == ("undecided", (None, None), None)
    assert "overflow at cell 2" in v.reason


def test_models_are_immutable_values_and_floats_mean_their_decimals():
    model = paper_road(capacity=[6000], length=0.1)
    assert model.length == (F(1, 10),)
    assert (
        len(
            {
                model,
                paper_road(capacity=[6000], length="1/10", name="other"),
                eval(repr(model), {"Model": Model}),
            }
        )
        == 1
    )
    assert pickle.loads(pickle.dumps(example("corridor"))).with_values(clearance=35) == example("corridor")
    with pytest.raises(AttributeError):
        model.inflow = (1,)


@given(strategies.mode_chains(max_modes=12))
def test_stationary_distribution(rates):
    p = stationary(rates, EXACT)
    assert sum(p) == 1
    assert all(sum(a * row[j] for a, row in zip(p, rates)) == p[j] * sum(rates[j]) for j in range(len(p)))


@given(strategies.models(max_cells=6, overflow=False, zero_capacity=False), st.sampled_from([2, 10, 100]))
def test_dynamic_programme_equals_enumeration(model, divisor):
    model = model.with_inflow([r / divisor for r in model.inflow])
    v = certify(model, method="paper")
    if v.discharge is None:
        assert v.gamma is None or None in v.box.upper[1:]
        return
    critical = max(row[0] for row in model.capacity) / model.free_flow_speed[0]
    for first, least in ((critical, v.discharge), (v.box.lower[0], v.discharge_hat)):
        corners = list(product([first], *zip(v.box.lower[1:], v.box.upper[1:])))
        for i in range(model.modes):
            assert least[i] == min(sum(map(F.__mul__, v.gamma, model.flows(i, n))) for n in corners)


def z3_finds_a_witness(rates, drift, b=None):
    a, solver = z3.RealVector("a", len(rates)), z3.SolverFor("QF_NRA")
    b = z3.Real("b") if b is None else z3.RealVal(b)
    solver.add(b > 0, *(x > 0 for x in a))
    for i, row in enumerate(rates):
        switching = sum(z3.RealVal(rate) * (x - a[i]) for rate, x in zip(row, a))
        solver.add(a[i] * b * z3.RealVal(drift[i]) + switching <= -1)
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat


@given(strategies.models(min_modes=2, overflow=False, zero_capacity=False), st.sampled_from([1, 2, 4]))
def test_feasibility_agrees_with_z3(model, divisor):
    v = certify(model.with_inflow([r / divisor for r in model.inflow]), method="paper")
    if v.discharge is not None:
        drift = [v.weighted_inflow - discharge for discharge in v.discharge]
        assert (v.verdict == "stable") == z3_finds_a_witness(model.rates, drift)


@given(st.data(), strategies.mode_chains(min_modes=2, max_modes=4))
def test_b_star_separates_feasible_from_infeasible(data, rates):
    drift = [F(data.draw(st.integers(-9, 9))) for _ in rates]
    mean = sum(map(F.__mul__, stationary(rates, EXACT), drift))
    drift = [d - mean - F(1, data.draw(st.sampled_from([1, 10, 10**12]))) for d in drift]
    inequalities = Inequalities(rates, drift)
    assert z3_finds_a_witness(rates, drift, inequalities.witness().b)
    if ends := inequalities.largest_b():
        assert z3_finds_a_witness(rates, drift, ends[0] * (1 - F(1, 10**20)))
        assert not z3_finds_a_witness(rates, drift, ends[1])
    else:
        assert max(drift) <= 0


def test_many_modes():
    modes = 64
    rates = [[int(bin(i ^ j).count("1") == 1) for j in range(modes)] for i in range(modes)]
    capacity = [[6000 - 800 * bin(i).count("1"), 6000] for i in range(modes)]
    v = certify(paper_road(capacity=capacity, rates=rates, inflow=[2000, 0]), method="paper")
    assert v.verdict == "stable" and v.witness.b < v.b_star[0] <= v.b_star[1] < 3 * v.witness.b


def test_bounds_enclose_their_high_precision_values():
    bound = certify(example("example2")).moment_bound
    with mpmath.workdps(60):
        constants = (bound.theta, bound.factor, bound.exponent)
        theta, factor, exponent = (mpmath.mpf(x.numerator) / x.denominator for x in constants)
        value, tail = (F(str(factor * mpmath.exp(exponent - theta * n))) for n in (0, 50_000))
    assert bound.enclosure()[0] < value < bound.enclosure()[1]
    assert tail < bound.tail(50_000) < tail * F(10001, 10000)
    assert bound.tail(0) == 1 and bound.tail(bound.vehicles_at(0.01)) <= F(1, 100)


def test_a_larger_box_is_used_and_decides_less():
    for name, box in (
        ("example1", Box([36, 38.75], ["inf", 200])),
        ("example2", Box([35, 23.75], [None, 170])),
    ):
        v = certify(example(name), method="paper", box=box)
        assert (v.verdict, v.box) == ("undecided", box)
    box = Box([50, 45], [None, 90])
    assert certify(example("example2"), box=box).certificate.to_json()["proof"]["box"] == box.to_json()


@pytest.mark.parametrize(
    ("box", "words"),
    [
        (Box([60, 50], [None, 85]), r"lower face of cell 2: in mode 'incident', at the point \(60, 50\)"),
        (Box([60, 40], [None, 80]), r"upper face of cell 2: in mode 'normal', at the point \(400, 80\)"),
        (Box([60, 40], [100, 85]), "must be unbounded"),
        (Box([60], [None]), "each of the 2 cells"),
        (Box([60, 90], [None, 85]), "lower <= upper"),
    ],
)
def test_a_box_that_is_not_invariant_is_refused(box, words):
    with pytest.raises(InputError, match=words):
        certify(example("example2"), box=box)


def test_results_of_over_4300_digits_print_save_and_check(tmp_path):
    v = certify(long_road(70), method="paper")
    assert v.verdict == "stable" and len(v.to_json()["Gamma"][0]) > 2 * 4300
    assert v.to_json()["Gamma"][0] in v.text(exact=True)
    model = paper_road(capacity=[6000], inflow=F(10**5000 + 1, 10**4997))
    certify(model).certificate.save(tmp_path / "c.json")
    assert "VALID" in check(tmp_path / "c.json", model).text(exact=True)


@pytest.mark.parametrize(("inflow", "verdict"), [(1000, "stable"), (5600, "unstable")])
def test_2000_cells(inflow, verdict):
    v = certify(long_road(2000, inflow=inflow), method="paper")
    assert v.verdict == verdict and len(v.text().splitlines()) <= 24
