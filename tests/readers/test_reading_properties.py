import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactctm import InputError, Model, load, save
from exactctm.io.readers.tables.spelling import spelled
from exactctm.model.algebra import EXACT
from exactctm.model.expressions import evaluate, parse, unparse

POSITIVE = st.builds(Fraction, st.integers(1, 10**18), st.sampled_from([1, 3, 8, 1000, 10**20]))
NAMES = st.text("a1 .é\"'\\#[]=+\n\r\0\x7f\xa0\u2028\ufeff\U0001f697", min_size=1, max_size=4)


@st.composite
def models(draw):
    cells, modes = draw(st.integers(1, 10)), draw(st.integers(1, 3))

    def vector(values=POSITIVE, size=cells, **options):
        return draw(st.lists(values, min_size=size, max_size=size, **options))

    return Model(
        **{key: vector() for key in ("length", "free_flow_speed", "wave_speed", "jam_density")},
        inflow=vector(st.just(0) | POSITIVE),
        mainline_ratio=vector(st.integers(1, 60).map(lambda n: Fraction(n, 60))),
        capacity=[vector(st.sampled_from([0, 6000]) | POSITIVE) for _ in range(modes)],
        rates=[[0 if i == j else draw(POSITIVE) for j in range(modes)] for i in range(modes)],
        name=draw(NAMES),
        units=draw(st.sampled_from(["us", "metric"])),
        cell_names=vector(NAMES, unique=True),
        mode_names=vector(NAMES, modes, unique=True),
    )


@given(models(), st.sampled_from(["m.toml", "m.json"]))
def test_any_model_survives_writing_and_reading(tmp_path_factory, model, name):
    path = tmp_path_factory.getbasetemp() / name
    save(model, path)
    copy = load(path)
    assert copy == model
    for label in ("name", "units", "cell_names", "mode_names"):
        assert getattr(copy, label) == getattr(model, label)


TREES = st.recursive(
    st.just("x") | POSITIVE | POSITIVE.map(lambda value: -value),
    lambda trees: (
        st.tuples(st.sampled_from(["+", "-", "*", "/", "min", "max"]), trees, trees)
        | st.tuples(st.just("**"), trees, st.integers(-2, 2).map(Fraction))
    ),
    max_leaves=8,
)


@given(TREES)
def test_an_expression_keeps_its_value_as_text(tree):
    def value(tree):
        try:
            return evaluate(tree, {"x": Fraction(7, 3)}.get, EXACT)
        except InputError as error:
            return str(error)

    assert value(parse(unparse(tree))) == value(tree)


@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_keep_their_value(hundredths, marks):
    text = f"{hundredths // 100:,}.{hundredths % 100:02}".translate(str.maketrans(",.", marks))
    assert spelled(text).marks == marks[1]
    assert spelled(text).value(marks[1]) == Fraction(hundredths, 100)


TABLE = b"""Title
name;Length (km);lanes;free_flow_speed;wave_speed;capacity_per_lane;inflow;off_ramp_ratio
a;0,5;3;100;20;2.000;3600;10%
b;1;3;100;20;2000;;
"""
INCIDENT = b"""overlap = "independent"
cells = "table.csv"
incident = [{ name = "x", cell = "a", remaining = 0.5, rate = 1, duration_minutes = 30 }]
set = { "rate[x]" = "2 * 3" }
"""
SCRAPS = [
    *(bytes([c]) for c in b"\0\xff\n\"'[]{},;.-=%#/0"),
    b"1e999",
    b"null",
    b"true",
    b"[]",
    b"{}",
    b'""',
    b"\xff\xfe",
]


@pytest.mark.parametrize(
    "sample", ["modes.toml", "incident.toml", "table.csv", "schema.json", "vectors.json"]
)
def test_a_damaged_file_gives_a_model_or_an_input_error(read, run, examples, tmp_path, sample):
    (tmp_path / "table.csv").write_bytes(TABLE)
    vectors = run("show", examples / "example1.toml", "--json", "--out", tmp_path / "schema.json")[1]
    original = {
        "modes.toml": (examples / "example1.toml").read_bytes(),
        "incident.toml": INCIDENT,
        "table.csv": TABLE,
        "schema.json": (tmp_path / "schema.json").read_bytes(),
        "vectors.json": vectors.encode(),
    }[sample]
    assert read(original, sample).cells == 2
    chance = random.Random(sample)
    for _ in range(200):
        data = bytearray(original)
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(data))
            data[at : at + chance.choice([0, 1, 1, 4, 20])] = chance.choice([b"", chance.choice(SCRAPS)])
        try:
            assert read(data, sample).cells >= 1
        except InputError as error:
            assert str(tmp_path) in str(error)
