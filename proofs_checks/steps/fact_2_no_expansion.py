"""Fact 2: Σ μ_k l_k |N_k - N'_k| never grows.

Its derivative is a sum over boundaries of μ_(k+1) (s_(k+1) - s_k) (f_k - f'_k), where s_k is the sign of
N_k - N'_k, and any value in [-1, 1] where they agree. After the last cell, s is 0.
"""

from collections.abc import Iterator
from typing import Any

import sympy
import z3

from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.symbols import CELL, DOWN, between, least


def obligations() -> Iterator[Obligation]:
    n, m, n_next, m_next, s, s_next = z3.Reals("n m n1 m1 s s1")

    def is_sign(sign: Any, gap: Any) -> Any:
        return z3.If(gap > 0, sign == 1, z3.If(gap < 0, sign == -1, between(-1, sign, 1)))

    change = least(CELL.send(n), DOWN.room(n_next)) - least(CELL.send(m), DOWN.room(m_next))
    domain = [CELL.valid, DOWN.valid, between(-1, s, 1), between(-1, s_next, 1)]
    own = {"sign in this cell": is_sign(s, n - m)}
    yield Lemma(
        "no boundary between cells adds to the distance",
        domain,
        {**own, "sign in the next": is_sign(s_next, n_next - m_next)},
        (s_next - s) * change <= 0,
    )
    yield Lemma("nor does the exit", domain, own, s * (CELL.send(n) - CELL.send(m)) >= 0)

    mu, mu_next, beta, sign, sign_next, gap = sympy.symbols("mu mu1 beta s s1 gap")
    yield Identity(
        "a flow enters the derivative through one boundary term",
        mu * sign * (-gap / beta) + mu_next * sign_next * gap,
        mu_next * (sign_next - sign) * gap,
        {"mu grows by 1 / beta": (mu_next, mu / beta)},
    )
