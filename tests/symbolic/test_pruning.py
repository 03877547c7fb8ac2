"""General forms leave out the conditions that always hold, and no others."""

from fractions import Fraction
from itertools import product
from pathlib import Path

import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from exactctm import Incident, Model, derive, load
from exactctm.symbolic.facts import Facts, Sign
from exactctm.symbolic.ratios import Ratio, ring

ONE_CELL = Path(__file__).parent / "one-cell-symbols.toml"
DIAGRAM = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}

x, y, z = ring(3).gens()
FLOORS = {0: True, 1: False}  # x > 0 and y >= 0
POINTS = [tuple(map(fmpq, point)) for point in product([1, 2], [0, 1, 2], [-2, -1, 0, 1, 2])]
FACTORS = st.sampled_from([x, y, z, x - 1, y - 1, z + 1, x - y, y - z, x + z, x * z - y, x**0])
POLYNOMIALS = st.builds(lambda a, b, sign: sign * a * b, FACTORS, FACTORS, st.sampled_from([1, -1]))
SIGNS = st.builds(Sign, POLYNOMIALS, st.booleans())


def holds(value, strict):
    return value > 0 if strict else value >= 0


@given(st.lists(SIGNS, max_size=3), st.lists(SIGNS, min_size=8, max_size=8), FACTORS)
def test_what_is_proved_holds_at_every_point(assumed, claims, divisor):
    facts = Facts(FLOORS).assuming(assumed)
    points = [at for at in POINTS if all(holds(sign.polynomial(*at), sign.strict) for sign in assumed)]
    for claim in claims:
        if facts.implies(claim):
            assert all(holds(claim.polynomial(*at), claim.strict) for at in points)
        if facts.is_positive(Ratio.reduced(claim.polynomial, divisor), claim.strict):
            assert all(
                holds(claim.polynomial(*at) / divisor(*at), claim.strict) for at in points if divisor(*at)
            )


def test_a_coefficient_that_may_be_zero_gives_no_strict_bound():
    assert Facts(FLOORS).assuming([Sign(z - x, False)]).implies(Sign(z, True))
    assert not Facts(FLOORS).assuming([Sign(y * z - y, False)]).implies(Sign(z, False))
    assert not Facts(FLOORS).assuming([Sign(z, True)]).implies(Sign(y * z + y, True))


def test_the_delay_bound_of_one_cell_fits_a_paper(exact_value):
    model = load(ONE_CELL)
    formula = derive(model, "delay_bound")["delay_bound"]
    assert len(formula.steps) == 6 and "part" not in str(formula.steps)
    assert len(formula.general.atoms(sympy.Piecewise)) == 1 and not formula.general.has(sympy.Max)
    cases = set()
    for inflow, drop, lam in product([0, 3000, 3600, 6000, 6500], [-3000, 0, 3000], [Fraction(1, 5), 4, 900]):
        values = {"r": inflow, "Delta": drop, "lam": lam, "mu": 500 if lam > 100 else 1}
        if (expected := exact_value(model.with_values(values), "delay_bound")) is not None:
            known = formula.values | {sympy.Symbol(name): sympy.Rational(x) for name, x in values.items()}
            for symbol, step in formula.steps:
                known[symbol] = step.xreplace(known)
            assert formula.general.xreplace(known) == known[symbol] == expected
            cases.add((inflow > 6000, inflow > 6000 - drop))
    assert cases == {(False, False), (False, True), (True, False)}


def test_an_incident_that_cannot_raise_capacity_leaves_one_case():
    crash = Incident(name="crash", cell=1, remaining="a", rate="lam", clearance_rate="mu")
    parameters = {"a": 0.5, "lam": 1, "mu": 1, "F": 6000}
    model = Model(**DIAGRAM, capacity="F", inflow=3600, incidents=[crash], parameters=parameters)
    derivation = derive(model, "delay_bound, lower_1", "a, lam, mu, F, inflow_1")
    assert len(derivation["delay_bound"].general.args) == 2
    assert not derivation["lower_1"].general.has(sympy.Symbol("a"))
