"""Models with parameters and arithmetic, built without a file, and the code that rebuilds a model."""

from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from hypothesis import given, settings

from exactctm import Day, Incident, InputError, Meter, Model, example, load, save, strategies

ROAD = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}
PARTS = {"Model": Model, "Day": Day, "Incident": Incident, "Meter": Meter}
drop, lam = sympy.symbols("drop λ", positive=True)


def test_text_and_sympy_give_the_model_of_the_file():
    road = {**ROAD, "inflow": [3600, 600], "mainline_ratio": [0.75, 1]}
    as_text = Model(
        **road,
        capacity=[[6000] * 2, ["6000 - drop", 6000]],
        rates=[[0, 1], [1, 0]],
        parameters={"drop": 3000},
    )
    generator = sympy.Matrix([[-lam, lam], [1, -1]])
    in_sympy = Model(
        **road, capacity=[[6000] * 2, [6000 - drop, 6000]], rates=generator, parameters={drop: 3000, lam: 1}
    )
    assert as_text == in_sympy == example("example2")
    assert in_sympy.with_values({drop: 1000}) == example("example2").with_values(drop=1000)
    assert in_sympy.with_values({lam: 2}).rates == ((0, 2), (1, 0))


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("matrix", [sympy.Matrix, np.matrix])
def test_matrices_are_read_by_rows(matrix):
    lists = {"inflow": [3600, 600], "capacity": [[6000, 5000], [3000, 5000]], "rates": [[0, 2], [1, 0]]}
    assert Model(**ROAD, **{key: matrix(rows) for key, rows in lists.items()}) == Model(**ROAD, **lists)


def test_parameters_reach_incidents_the_day_and_meters(tmp_path):
    def build(x, **more):
        return Model(
            **ROAD,
            capacity=6000,
            inflow=[3000, x / 2],
            incidents=[Incident(cell=1, capacity=sympy.Max(6000 - x, 0), rate=1000 / x, duration_minutes=30)],
            day=Day(time=[0, 7], inflow_1=[x, 2 * x], factors=[1, x**2 / 10**6]),
            meters=[Meter(cell=2, rate=sympy.Float("0.75") * x)],
            **more,
        )

    model = build(drop, parameters={drop: 1000})
    save(model, tmp_path / "road.toml")
    assert load(tmp_path / "road.toml", values={"drop": 2000}) == build(sympy.Integer(2000)) != model


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"capacity": 6000 - drop}, "capacity_1: 'drop' is not a parameter"),
        ({"capacity": sympy.sqrt(drop), "parameters": {drop: 4}}, r"sqrt\(drop\) is not arithmetic"),
        ({"capacity": sympy.oo}, "not a finite number"),
        ({"capacity": 1, "parameters": {"inflow_2": 1}}, "named like a cell field"),
        ({"capacity": 1, "parameters": {sympy.Symbol("a b"): 1}}, "cannot name a parameter"),
        ({"capacity": 1, "parameters": {"a": "b", "b": "a"}}, "in a circle"),
        ({"capacity": 1, "parameters": ["a"]}, "expected a dictionary"),
    ],
)
def test_bad_arithmetic_is_refused(more, message):
    with pytest.raises(InputError, match=message):
        Model(**ROAD, **more)


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_a_generator_may_be_off_by_rounding(precision):
    rates = np.array([[0, 0.1, 0.2], [1 / 3, 0, 1 / 7], [0.7, 0.1, 0]], dtype=precision)
    generator = rates - np.diag(rates.sum(axis=1))
    road = {**ROAD, "capacity": [[6000], [3000], [0]]}
    assert Model(**road, rates=generator) == Model(**road, rates=rates)
    generator[0, 0] = -0.3001
    with pytest.raises(InputError, match="row 1: sums to"):
        Model(**road, rates=generator)


@given(
    (strategies.incident_models() | strategies.metered_models()).flatmap(strategies.days)
    | strategies.models()
)
def test_the_repr_rebuilds_the_model(model):
    assert eval(repr(model), PARTS) == model


def test_a_counterexample_is_printed_as_code():
    failing = []

    @settings(database=None, derandomize=True)
    @given(strategies.incident_models().map(lambda model: model.with_values(length_1=F(1, 3))))
    def conjecture(model):
        failing.append(model)
        assert not model.cells

    with pytest.raises(AssertionError) as failure:
        conjecture()
    printed = "\n".join(failure.value.__notes__)
    assert repr(failing[-1]) in printed and "'1/3'" in printed
