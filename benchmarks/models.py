"""Families of models to measure on."""

from fractions import Fraction
from random import Random

from exactctm import Model


def synthetic(cells: int, modes: int, inflow: int) -> Model:
    """A seeded road with a pair of ramps in every fourth cell, and one incident at a time."""
    random = Random(cells)
    ramps = [k % 4 == 3 for k in range(cells)]
    capacity = [[6000] * cells for _ in range(modes)]
    for i in range(1, modes):
        capacity[i][(i - 1) % cells] = 5000 + 10 * i
    return Model(
        length=[Fraction(random.randint(20, 60), 100) for _ in ramps],
        free_flow_speed=[random.randint(60, 70) for _ in ramps],
        wave_speed=20,
        jam_density=420,
        inflow=[inflow, *(random.randint(10, 30) * ramp for ramp in ramps[1:])],
        mainline_ratio=[1 - Fraction(random.randint(100, 300), 10_000) * ramp for ramp in ramps],
        capacity=capacity,
        rates=_one_at_a_time(modes - 1, Fraction(1, modes), Fraction(2)),
    )


def with_hotspots(model: Model, count: int) -> Model:
    """The same road with `count` evenly spaced incidents: 49% of capacity, 0.05 an hour, 34.6 minutes."""
    normal = model.capacity[0]
    sites = [(2 * j + 1) * model.cells // (2 * count) for j in range(count)]
    reduced = [[f * Fraction(49, 100) if k == site else f for k, f in enumerate(normal)] for site in sites]
    rates = _one_at_a_time(count, Fraction(1, 20), 60 / Fraction("34.6"))
    numbers = model.to_json()
    numbers.update(capacity=[normal, *reduced], rates=rates)
    return Model(**numbers)


def _one_at_a_time(incidents: int, rate: Fraction, clearance: Fraction) -> list[list[Fraction]]:
    zero = Fraction(0)
    return [[zero, *[rate] * incidents], *[[clearance, *[zero] * incidents]] * incidents]
