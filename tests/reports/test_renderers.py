"""The block tree in its four renderings, the number formats, and narrow consoles."""

import os
import subprocess
import sys
from fractions import Fraction

import pytest

from exactctm.reports import escape
from exactctm.reports.blocks import (
    Bullets,
    Code,
    Equations,
    Heading,
    Labelled,
    Listing,
    Math,
    Phrase,
    Report,
    Table,
)
from exactctm.reports.numbers import count, estimate, span

GAMMA = Math("gamma_1 = 5", r"\gamma_{1} = 5")


def every_block(words):
    return Report(
        words,
        [
            Heading(words),
            Phrase([words, " ", Code(words), " ", GAMMA]),
            Bullets([words]),
            Listing(words, "sh"),
            Table([words, "b"], [[Code(words), GAMMA]]),
            Labelled(words, [("where", GAMMA)]),
            Equations([GAMMA]),
        ],
    )


def test_text():
    assert every_block("a").text().split("\n\n") == [
        "a",
        "a",
        "a a gamma_1 = 5",
        "- a",
        "  a",
        "  a  b\n  a  gamma_1 = 5",
        "  a\n    where     gamma_1 = 5",
        "  gamma_1 = 5",
    ]


def test_a_table_with_widths_wraps():
    table = Table(["id", "words"], [["x", "word " * 30]], widths=[0.1, 0.8])
    assert table.text().split("\n")[1:] == [
        "  x   " + "word " * 15 + "word",
        "      " + "word " * 13 + "word",
    ]


def test_markdown():
    assert every_block("a").markdown().split("\n\n")[:6] == [
        "# a",
        "## a",
        r"a `a` $\gamma_{1} = 5$",
        "- a",
        "```sh\na\n```",
        "| a | b |\n| --- | --- |\n| `a` | $\\gamma_{1} = 5$ |",
    ]


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        ("# 3 lanes", "\\# 3 lanes"),
        ("1. exit", "1\\. exit"),
        ("-3 is less", "-3 is less"),
        (Code("a`b"), "`` a`b ``"),
        (Table([Code("a|b")], []), "| `a\\|b` |\n| --- |"),
    ],
)
def test_a_name_makes_no_markdown(block, expected):
    assert Report("", [block]).markdown() == expected + "\n"


def test_a_name_stays_text_in_every_block():
    report = every_block("<b>\\input{x}$\x1b")
    assert "\x1b" not in report.text() + report.html() + report.markdown() + report.latex()
    assert "<b>" not in report.html()
    assert r"\input" not in report.html() + report.latex()


def test_latex_sets_the_symbols_of_a_sentence():
    body = Report("", ['"J_max" ≤ 5% of β_1, unlike inflow_1']).latex(document=False)
    assert body == r"``\(J_{\max}\)'' \(\le\) 5\% of \(\beta_1\), unlike inflow\_1"


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("ascii", "gamma Gamma lambda R >= +/- inf Cote \\u4e8b"),
        ("cp1252", "gamma Gamma lambda R >= ± inf Côte \\u4e8b"),
        ("utf-8", "γ Γ λ 𝓡 ≥ ± ∞ Côte 事"),
    ],
)
def test_a_narrow_console_spells_symbols_out(encoding, expected):
    assert "γ Γ λ 𝓡 ≥ ± ∞ Côte 事".encode(encoding, escape.SPELL_OUT).decode(encoding) == expected


def test_a_command_spells_symbols_out_under_cp1252():
    command = [sys.executable, "-m", "exactctm", "audit", "--claim", "example2-box"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert "[60, inf) × [47.5, 85]" in done.stdout.decode("cp1252")
    assert b"\\u" not in done.stdout


def test_a_range_too_short_to_round_inward_is_exact():
    assert span(Fraction(1001, 3000), Fraction(1, 2), 1, inward=True) == "0.4..0.5"
    assert span(Fraction(1, 3), Fraction(35, 100), 1, inward=True) == "1/3..0.35"


def test_estimates_and_counts():
    assert estimate(-26.04, (-28.04, -24.04)) == "-26.0 ± 2.0"
    assert estimate(-0.001, (-2.001, 1.999)) == "0.0 ± 2.0"
    assert estimate(29.2, (0, float("inf"))) == "29.2 (no interval)"
    assert [count(n, "quantity", "quantities") for n in (1, 2)] == ["1 quantity", "2 quantities"]
