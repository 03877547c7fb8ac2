import pickle
import random
from fractions import Fraction

import pytest

from exactctm import InputError, certify, load, save
from exactctm.model.algebra import EXACT
from exactctm.model.expressions import evaluate, names_in, parse, unparse


@pytest.mark.parametrize("terms", [101, 150, 1001, 8000])
def test_a_flat_sum_is_not_nested(terms):
    chance = random.Random(terms)
    signed = [(chance.choice("+-"), chance.choice("x123")) for _ in range(terms)]
    expected = sum(int(sign + term.replace("x", "7")) for sign, term in signed)
    tree = parse(" ".join(f"{sign} {term}" for sign, term in signed))
    assert evaluate(tree, {"x": Fraction(7)}.get, EXACT) == expected
    assert len(list(names_in(tree))) == sum(term == "x" for _, term in signed)
    assert parse(unparse(tree)) == pickle.loads(pickle.dumps(tree)) == tree


def test_a_flat_product_never_divides_by_one_of_its_factors():
    assert evaluate(parse("5" + " * 2 / 3" * 200), {}.get, EXACT) == 5 * Fraction(2, 3) ** 200
    assert evaluate(parse("5" + " * 0 / 3" * 200), {}.get, EXACT) == 0


def test_a_sum_that_fits_keeps_its_text():
    text = " - ".join(["a"] * 101)  # a sweep file knows its model by this text
    assert unparse(parse(text)) == text


def test_true_nesting_is_refused():
    with pytest.raises(InputError, match="nests more than 100"):
        parse("1 - (" * 101 + "1" + ")" * 101)


def test_a_model_with_a_long_sum_is_proved_saved_and_sent(read, tmp_path):
    cell = "free_flow_speed = 60\nwave_speed = 20\njam_density = 400\ninflow = "
    model = read(f'[parameters]\na = 1\n[[cell]]\n{cell}"{" + ".join(["a / 2"] * 4000)}"')
    save(model, tmp_path / "copy.toml")
    assert certify(model).verdict == "stable"
    for copy in (load(tmp_path / "copy.toml"), pickle.loads(pickle.dumps(model))):
        assert copy.with_values(a=2).inflow == (4000,)
