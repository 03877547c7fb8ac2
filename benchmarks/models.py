"""Families of models to measure on."""

from fractions import Fraction
from random import Random

from exactctm import Incident, Model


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


def incidents_everywhere(cells: int, overlap: str) -> Model:
    """A seeded road with three severities in every cell. It has as many incidents a day at any length."""
    random = Random(cells)
    severities = {"0.83": 34, "0.49": 35, "0.17": 54}  # the share of capacity left, and the minutes
    incidents = [
        Incident(cell="all", remaining=left, rate_per_length=Fraction(1, 5 * cells), duration_minutes=minutes)
        for left, minutes in severities.items()
    ]
    ramps = [k % 4 == 3 for k in range(cells)]
    # So slight that a tenth of the upstream traffic still reaches the end of the longest road.
    leaving = [Fraction(random.randint(10, 30), 10_000) if ramp else 0 for ramp in ramps]
    return Model(
        length=[Fraction(random.randint(20, 60), 100) for _ in ramps],
        free_flow_speed=[random.randint(60, 70) for _ in ramps],
        wave_speed=20,
        jam_density=420,
        inflow=[3000, *(random.randint(1, 5) if ramp else 0 for ramp in ramps[1:])],
        mainline_ratio=[1 - share for share in leaving],
        capacity=[random.randint(5800, 6200) for _ in ramps],
        incidents=incidents,
        overlap=overlap,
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
