"""Theorem 2 decided: its inequalities are feasible exactly when the margin, -Σ p_i d_i, is positive.

One way is shown for two modes. For the other, solve Λg = mean - d and take a = 1 + b g. With a positive
margin and a small b, every row is negative and every a is positive. Then scale a.
"""

from collections.abc import Iterator

import sympy

from exactctm.theory.quantities import Quantities
from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.reals import variables, vector
from proofs_checks.roads import all_positive, any_road, dot, symbols, sympy_road, valid


def obligations() -> Iterator[Obligation]:
    road, a, drift = any_road(1, modes=2), vector("a", 2), vector("d", 2)
    (b,) = variables("b")
    q = Quantities(road)
    q.discharge = tuple(q.weighted_inflow - d for d in drift)
    rows = [a[i] * b * q.drift[i] + dot(road.rates[i], [x - a[i] for x in a]) for i in range(2)]
    yield Lemma(
        "feasible inequalities give a positive margin",
        [valid(road), b > 0],
        {"a > 0": all_positive(a), "first row": rows[0] <= -1, "second row": rows[1] <= -1},
        q.sufficient_margin > 0,
    )

    chain, g, small = sympy_road(1, modes=3), symbols("g", 3), sympy.Symbol("b")
    mean_drift = sympy.Symbol("mean")
    q = Quantities(chain)
    # Poisson's equation, read as the definition of d.
    d = [mean_drift - dot(row, [x - own for x in g]) for row, own in zip(chain.rates, g)]
    q.gamma = (sympy.Symbol("gamma"),)
    q.discharge = tuple(q.weighted_inflow - x for x in d)
    witness = [1 + small * x for x in g]
    yield Identity(
        "a = 1 + b g makes a row b (b g d - margin)",
        witness[0] * small * q.drift[0] + dot(chain.rates[0], [x - witness[0] for x in witness]),
        small * (small * g[0] * d[0] - q.sufficient_margin),
    )
