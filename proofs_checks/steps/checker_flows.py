"""The checker repeats the model's formulas on purpose. Here the two are shown to be the same."""

from collections.abc import Iterator
from typing import Any

from exactctm.theory.flows import nominal_flows
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import greatest, on_every_path, vector
from proofs_checks.roads import any_road, checkers, valid, with_entry


def obligations() -> Iterator[Obligation]:
    road, n = any_road(3, modes=2), vector("n", 3)
    c, domain = checkers(road), [valid(road)]

    def one_cell() -> Iterator[Any]:
        yield c.send(0, 1, n[1]) == road.send(0, 1, n[1])
        yield c.room(1, n[1]) == road.room(1, n[1])
        yield c.apex(1) == road.apex(1)
        yield c.critical(1) == road.critical_density(1)
        yield c.nominal_flows()[2] == nominal_flows(road)[2]

    yield Lemma("it has the model's send, room, apex and demand", domain, {}, on_every_path(one_cell))

    def room_ends() -> Iterator[Any]:
        yield (road.room(1, n[1]) > 0) == (n[1] < c.full(1))

    yield Lemma("room ends where it says", domain, {}, on_every_path(room_ends))

    def same_gains() -> Iterator[Any]:
        for theirs, ours in zip(c.gains(n), road.net_inflow(1, n), strict=True):
            yield theirs[1] == ours

    yield Lemma("it has the model's gains", domain, {}, on_every_path(same_gains))

    def unbounded() -> Iterator[Any]:
        for theirs, ours in zip(c.gains(with_entry(n, 1, None)), road.net_inflow(1, n), strict=True):
            yield theirs[1] == ours

    yield Lemma(
        "an unbounded density stands for every high one",
        domain,
        {"high": n[1] >= greatest(road.critical_density(1), road.jam_density[1])},
        on_every_path(unbounded),
    )
