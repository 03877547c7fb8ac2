"""Precise trajectories: while its guards are at least -ε, a branch is within ε of the true discharge."""

from collections.abc import Iterator

from exactctm.simulation import branches
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, greatest, least, variables


def obligations() -> Iterator[Obligation]:
    free, capacity, room, slack = variables("free capacity room slack")
    cases = [
        (name, [free, capacity, room], least(free, capacity, greatest(0, room)))
        for name in ("FREE", "CAPACITY", "ROOM", "BLOCKED")
    ]
    cases += [(name, [free, capacity], least(free, capacity)) for name in ("FREE", "CAPACITY")]
    for name, terms, true in cases:
        branch = getattr(branches, name)
        yield Lemma(
            f"the {name.lower()} branch" + (" of the last cell" if len(terms) == 2 else ""),
            [capacity >= 0, slack >= 0],
            {f"guard {guard}": guard >= -slack for guard in branches.guards(branch, terms)},
            between(-slack, branches.discharge(branch, terms) - true, slack),
        )
