"""Formulas and derivatives against plain rational arithmetic, on models in which ties are common."""

import re
from fractions import Fraction

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactctm
from exactctm import Incident, InputError, Model, derive, sensitivity
from exactctm.reports import printers
from exactctm.strategies import models
from exactctm.symbolic.catalogue import catalogue, stems

STEP = Fraction(1, 10**40)
CLOSE = Fraction(1, 10**20)


def names(model):
    """The definitions, the capacities that are only implied, and the rates that are zero."""
    modes = model.mode_names
    implied = [f"capacity_{k + 1}[{mode}]" for k in range(model.cells) for mode in modes]
    rates = [f"rate[{a},{b}]" for a in modes for b in modes if a != b]
    return list(dict.fromkeys([*model._template.definitions, *implied, *rates]))


def quantities(model):
    known = catalogue(model).values()
    stem = st.sampled_from(stems(model)[::-1])
    return stem.flatmap(lambda chosen: st.sampled_from([q.name for q in known if q.stem == chosen]))


def number(expression, values):
    value = expression.xreplace(values)
    return None if value == sympy.oo else Fraction(value.p, value.q)


def moved(model, values):
    try:
        return model.with_values(values)
    except InputError:
        return None


def check_formula(formula, values, expected):
    """Whether the branch's conditions hold at `values`."""
    if expected is not None or not formula.proviso:
        if formula.general is not None:
            assert number(formula.general, values) == expected
        known = dict(values)
        for symbol, step in formula.steps or ():
            known[symbol] = step.xreplace(known)
        assert formula.steps is None or number(symbol, known) == expected
    holds = formula.active is not None and all(c.xreplace(values) == sympy.true for c in formula.conditions)
    if holds:
        assert number(formula.active, values) == expected
    return holds


@given(models(max_cells=3), st.data())
def test_formulas_give_the_exact_value_here_and_elsewhere(exact_value, model, data):
    of = data.draw(quantities(model))
    symbols = data.draw(st.lists(st.sampled_from(names(model)), min_size=1, max_size=4, unique=True))
    derivation = derive(model, of, symbols)
    formula, expected = derivation[of], exact_value(model, of)
    assert formula.value == expected
    assert formula.steps is not None or (expected is None and formula.proviso)
    assert check_formula(formula, derivation.values, expected) == (
        expected is not None or not formula.proviso
    )
    # A symbol that the quantity does not use is left out of `values`, but is still cut from its definition.
    start = {name: sensitivity(model, "lower_1", name).at for name in symbols}
    shares = st.sampled_from([Fraction(x) for x in ("1", "99/100", "101/100", "1/2", "3/2", "0")])
    for _ in range(4):
        point = {name: (value or 1) * data.draw(shares) for name, value in start.items()}
        if other := moved(model, point):
            values = {sympy.Symbol(name): sympy.Rational(value) for name, value in point.items()}
            check_formula(formula, values, exact_value(other, of))


@given(models(max_cells=2, max_modes=2), st.data())
def test_substituting_into_the_formulas_gives_what_certify_reports(model, data):
    derivation = derive(model, symbols=data.draw(st.lists(st.sampled_from(names(model)), max_size=2)))
    verdict = exactctm.certify(model, method="paper")

    def value(name):
        formula = derivation[name]
        if formula.active is None:
            return None
        assert number(formula.general, derivation.values) == number(formula.active, derivation.values)
        return number(formula.general, derivation.values)

    def by_cell(pattern):
        return tuple(value(pattern.format(k + 1)) for k in range(model.cells))

    assert tuple(value(f"stationary[{mode}]") for mode in model.mode_names) == tuple(verdict.stationary)
    assert (by_cell("lower_{}"), by_cell("upper_{}")) == (tuple(verdict.box.lower), tuple(verdict.box.upper))
    assert by_cell("nominal_flow_{}") == tuple(verdict.nominal_flow)
    for mode, row in zip(model.mode_names, verdict.adjusted_capacity):
        assert by_cell(f"adjusted_capacity_{{}}[{mode}]") == tuple(row)
    assert by_cell("gamma_{}") == tuple(verdict.gamma or [None] * model.cells)
    assert by_cell("Gamma_{}") == tuple(verdict.Gamma or [None] * model.cells)
    assert value("necessary_margin") == verdict.necessary_margin
    assert value("sufficient_margin") == verdict.sufficient_margin


def check_sides(exact_value, model, row):
    for name, way in (("left", -1), ("right", 1)):
        side, other = row.sides[name], moved(model, {row.wrt: row.at + way * STEP})
        assert (other is None) == (side.status == "outside")
        if other is not None:
            value = exact_value(other, row.of)
            assert (value is None) == (side.status in ("unbounded", "undefined"))
            if value is not None:
                assert abs(value - side.limit) < CLOSE
                assert (side.status == "jump") == (side.limit != row.value)
            if side.status == "finite":
                assert abs((value - row.value) / (way * STEP) - side.derivative) < CLOSE


@given(models(), st.data())
def test_every_ranked_derivative_agrees_with_difference_quotients(exact_value, model, data):
    ranking = sensitivity(model, data.draw(quantities(model)))
    assert ranking.value == exact_value(model, ranking.of)
    assert bool(ranking.rows) == (ranking.value is not None)
    for row in ranking.rows:
        check_sides(exact_value, model, row)


@given(models(), st.data())
def test_a_derivative_and_its_formula_agree_with_difference_quotients(exact_value, model, data):
    result = sensitivity(model, data.draw(quantities(model)), data.draw(st.sampled_from(names(model))))
    assert result.value == exact_value(model, result.of)
    if result.value is not None:
        check_sides(exact_value, model, result)
    symbol = sympy.Symbol(result.wrt)
    for name, formula in result.formulas.items():
        way = -1 if name == "left" else 1
        assert number(formula, {symbol: sympy.Rational(result.at)}) == result.sides[name].derivative
        for distance in (STEP, Fraction(1, 7), result.at / 7, result.at / 2 + 500):
            point = result.at + way * distance
            values = {symbol: sympy.Rational(point)}
            inside = all(condition.xreplace(values) for condition in result.conditions[name])
            assert inside or distance != STEP
            near = [moved(model, {result.wrt: x}) for x in (point, point + way * STEP**2)]
            if inside and None not in near:
                here, there = (exact_value(other, result.of) for other in near)
                assert abs((there - here) / (way * STEP**2) - number(formula, values)) < CLOSE


@st.composite
def roads_with_many_incidents(draw):
    """Two cells, often alike. Independent incidents are too many to list; the others make 19 modes."""
    independent = draw(st.booleans())
    incidents = [
        Incident(
            name=f"g{j}",
            cell="all",
            remaining=draw(st.sampled_from(["0.25", "0.5", "0.75"])),
            rate=draw(st.sampled_from(["0.01", "0.02"])),
            duration_minutes=30 if j < 2 else draw(st.sampled_from([30, 60])),
            duration_sd_minutes=15 if j < 2 else None,
        )
        for j in range(5 if independent else 3)
    ]
    return Model(
        free_flow_speed=60,
        wave_speed=20,
        jam_density=draw(st.sampled_from([400, 500])),
        capacity=[6000, draw(st.sampled_from([6000, 4500]))],
        inflow=[draw(st.sampled_from([1500, 3000, 3600])), draw(st.sampled_from([0, 750]))],
        mainline_ratio=[draw(st.sampled_from(["1", "0.75"])), 1],
        incidents=incidents,
        overlap="independent" if independent else "none",
    )


OVER_INCIDENTS = st.sampled_from(["cut_margin", "delay_bound", "necessary_margin"])
GROUP_NAMES = st.sampled_from(
    ["demand_factor", "duration_minutes[g2]", "remaining[g0]", "rate[g1@2]", "capacity_2", "inflow_2"]
)
FEW_EXAMPLES = settings(max_examples=settings().max_examples // 3)


@FEW_EXAMPLES
@given(roads_with_many_incidents(), OVER_INCIDENTS)
def test_a_ranking_over_many_incidents_agrees_with_difference_quotients(exact_value, model, of):
    ranking = sensitivity(model, of)
    assert ranking.value == exact_value(model, of)
    for row in filter(None, (*ranking.rows, ranking.demand)):
        check_sides(exact_value, model, row)


@given(roads_with_many_incidents(), OVER_INCIDENTS, GROUP_NAMES)
def test_formulas_over_many_incidents_hold_where_they_say(exact_value, model, of, name):
    result = sensitivity(model, of, name)
    if result.value is None:
        return
    check_sides(exact_value, model, result)
    symbol = sympy.Symbol(name)
    for side, formula in result.formulas.items():
        assert number(formula, {symbol: sympy.Rational(result.at)}) == result.sides[side].derivative
    if result.formulas:
        formula = derive(model, of, name)[of]
        for share in map(Fraction, ("1", "0.99", "1.01", "0.5", "1.3")):
            point = result.at * share + (share - 1) * (not result.at) * 1000
            other = moved(model, {name: point})
            if other and (share == 1 or "near the model's" not in formula.proviso):
                holds = check_formula(formula, {symbol: sympy.Rational(point)}, exact_value(other, of))
                assert holds or share != 1


def read_latex(latex):
    """The value of printed LaTeX whose symbols were printed as numbers in brackets."""
    code = re.sub(r"\\(left|right|Bigl|Bigr|big|allowbreak| )", "", latex).replace(r"\,", "*")
    code = re.sub(r"\\(min|max)\\\{", r"\1(", code).replace(r"\}", ")")
    count = 1
    while count:
        code, powers = re.subn(r"\^\{(\d+)\}", r"**\1", code)
        code, count = re.subn(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", code)
        count += powers
    return eval(re.sub(r"\d+", r"F(\g<0>)", code.replace(" ", "")), {"F": Fraction})


@given(models(max_cells=3), st.data())
def test_latex_reads_back_as_the_same_value(model, data):
    of = data.draw(quantities(model))
    derivation = derive(model, of, data.draw(st.lists(st.sampled_from(names(model)), min_size=2, max_size=6)))
    symbols = {symbol.name: f"({value})" for symbol, value in derivation.values.items()}
    formula = derivation[of]
    for expression in (formula.general, formula.active):
        if formula.value is not None and expression is not None and not expression.has(sympy.Piecewise):
            assert read_latex(printers.latex(expression, symbols.get)) == formula.value


def test_a_case_whose_symbols_cancel_is_settled():
    road = exactctm.Model(
        free_flow_speed=60, wave_speed=20, jam_density=400, capacity=[[6000], [6000]], rates=[[0, 1], [1, 0]]
    )
    derivation = derive(road, "delay_bound", ["capacity_1[normal]"])
    general = derivation["delay_bound"].general
    assert number(general, derivation.values) == 0
    assert all(case.free_symbols for case in general.atoms(sympy.Le))
