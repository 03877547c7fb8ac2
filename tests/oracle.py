"""Refuting a certificate's claim from its model alone, with none of the package's formulas.

The oracle never reads a proof. It knows a model to be stable if its tightest cell has capacity to spare on
average, and unstable if some cell's demand is above its mean capacity. Between the two it has no opinion.
It refutes a bound on delay by simulation. So it can miss a false claim, but what it refutes is false.
"""

import copy
import functools
import json
import math
import operator
from fractions import Fraction
from itertools import product

import flint
import numpy as np

from exactctm import checker

CELL_KEYS = ("length", "free_flow_speed", "wave_speed", "jam_density", "inflow", "mainline_ratio")
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
OPERATORS |= {"min": min, "max": max}
PATHS, STEPS = 48, 1000
EULER_SHARE = 0.8  # of the simulated delay, which the true one is taken to reach at least


def exact(value):
    """A model's JSON with its numbers as fractions."""
    if isinstance(value, dict):
        return {key: entry if key in ("cell", "overlap") else exact(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [exact(entry) for entry in value]
    top, _, bottom = str(value).partition("/")
    return Fraction(top) / Fraction(bottom or 1)


def demands(model):
    flows = []
    for inflow, ratio in zip(model["inflow"], [0, *model["mainline_ratio"]]):
        flows.append(inflow + (ratio * flows[-1] if flows else 0))
    return flows


def stationary(rates):
    """The solution of the balance equations. None if they have several."""
    return _stationary(tuple(map(tuple, rates)))


@functools.lru_cache(maxsize=4)
def _stationary(rates):
    """A model with staged durations can have hundreds of modes, which plain fractions take hours to solve."""
    modes = range(len(rates))
    rows = [[rates[i][j] - (sum(rates[i]) if i == j else 0) for i in modes] for j in modes]
    rows[0] = [1] * len(rates)
    matrix = flint.fmpq_mat([[flint.fmpq(x.numerator, x.denominator) for x in row] for row in rows])
    try:
        shares = matrix.solve(flint.fmpq_mat([[int(i == 0)] for i in modes]))
    except ZeroDivisionError:
        return None
    return [Fraction(int(x.p), int(x.q)) for x in shares.entries()]


def hours(incident):
    """The mean duration: each stage's mean length, times the chance of reaching it."""
    total, chance = 0, 1
    for onward, clearing in incident["stages"]:
        total += chance / (onward + clearing)
        chance *= onward / (onward + clearing)
    return total


def mean_of_least(model, value):
    """The long-run mean of the least value(k, capacity) over the cells. It must rise with capacity."""
    if "rates" in model:
        by_mode = [min(value(k, capacity) for k, capacity in enumerate(row)) for row in model["capacity"]]
        return sum(share * x for share, x in zip(stationary(model["rates"]), by_mode))
    normal = min(value(k, capacity) for k, capacity in enumerate(model["capacity"]))
    during = [
        (min(normal, value(one["cell"] - 1, one["capacity"])), one["rate"] * hours(one))
        for one in model["incidents"]
    ]
    if model["overlap"] == "none":
        return (normal + sum(x * load for x, load in during)) / (1 + sum(load for _, load in during))
    mean, none_worse = 0, Fraction(1)
    for x, load in sorted(during):
        mean += none_worse * x * load / (1 + load)
        none_worse /= 1 + load
    return mean + none_worse * normal


def known_verdict(model):
    if "rates" in model and stationary(model["rates"]) is None:
        return None
    _, v, w, jam, _, beta = (model[key] for key in CELL_KEYS)
    q = demands(model)

    def spare(k, capacity):
        apex = v[k] * w[k] * jam[k] / (v[k] + w[k]) if k else capacity
        return (min(capacity, apex) - q[k]) / math.prod(beta[:k])

    def mean_capacity(cell):
        return mean_of_least(model, lambda k, capacity: capacity if k == cell else math.inf)

    if any(demand > mean_capacity(k) for k, demand in enumerate(q)):
        return "unstable"
    return "stable" if mean_of_least(model, spare) > 0 else None


def with_inflows(model, cells, inflows):
    changed = dict(zip(cells, inflows))
    return model | {"inflow": [changed.get(k, r) for k, r in enumerate(model["inflow"])]}


def at_point(model, claim, point):
    """The model whose entries follow from these values of a range claim's names."""
    values, model = list(point), copy.deepcopy(model)
    for step in claim["steps"]:
        if isinstance(step, list):
            values.append(OPERATORS[step[0]](values[step[1] - 1], values[step[2] - 1]))
        else:
            values.append(exact(step))
    for key, row, column, number in claim["entries"]:
        value = values[number - 1]
        if key == "incident_duration":  # one of no length never happens
            change = {"stages": [[Fraction(0), 1 / value]]} if value else {"capacity": math.inf}
            model["incidents"][column - 1] |= change
        elif key.startswith("incident_"):
            model["incidents"][column - 1][key.removeprefix("incident_")] = value
        else:
            table = model[key] if isinstance(model[key][0], list) else [model[key]]
            table[row - 1][column - 1] = value
    return model


def chains(model):
    """Independent chains of modes, each as (rates, capacities by state and cell), in floats."""
    if "rates" in model:
        return [(np.array(model["rates"], float), np.array(model["capacity"], float))]
    incidents = model["incidents"]
    result = []
    for group in [[one] for one in incidents] if model["overlap"] == "independent" else [incidents]:
        states = 1 + sum(len(one["stages"]) for one in group)
        rates = np.zeros((states, states + 1))
        capacities = np.tile(np.array(model["capacity"], float), (states, 1))
        state = 1
        for one in group:
            rates[0, state] = one["rate"]
            for onward, clearing in one["stages"]:
                rates[state, [state + 1, 0]] = onward, clearing
                capacities[state, one["cell"] - 1] = min(one["capacity"], model["capacity"][one["cell"] - 1])
                state += 1
        result.append((rates[:, :states], capacities))
    return result


def simulated_delays(model):
    """Most damage leaves the model as it was, so the last few simulations are kept."""
    return simulated(json.dumps(model, default=str))


@functools.lru_cache(16)
def simulated(text):
    """Delay by Euler step and path, from free flow. None for a model whose scales defeat this method."""
    model = exact(json.loads(text))
    try:
        length, v, w, jam, r, beta = (np.array(model[key], float) for key in CELL_KEYS)
        switching, density = chains(model), np.tile(np.array(demands(model), float) / v, (PATHS, 1))
    except OverflowError:
        return None
    step = (length / np.maximum(v, w)).min()
    if density.max() > 1e9 or any(rates.sum(axis=1).max() * step > 0.2 for rates, _ in switching):
        return None
    random, capacity = np.random.default_rng(0), np.inf
    for rates, capacities in switching:
        thresholds = (rates * step + np.diag(1 - rates.sum(axis=1) * step)).cumsum(axis=1)[:, :-1]
        states = [np.zeros(PATHS, int)]
        for draws in random.random((STEPS, PATHS, 1)):
            states.append((draws > thresholds[states[-1]]).sum(axis=1))
        capacity = np.minimum(capacity, capacities[np.array(states)])
    free, delays = density[0] @ length, []
    for now in capacity:
        flow = beta * np.minimum(v * density, now)
        flow[:, :-1] = np.minimum(flow[:, :-1], np.maximum(0, w * (jam - density) - r)[:, 1:])
        gain = r - flow / beta
        gain[:, 1:] += flow[:, :-1]
        density = density + step * gain / length
        delays.append(density @ length - free)
    return np.array(delays)


def surely_above(by_step_and_path, bound):
    means = by_step_and_path.mean(axis=0)
    return EULER_SHARE * (means.mean() - 4 * means.std() / math.sqrt(PATHS)) - 1e-6 > bound


def false_bound(claim, model):
    """Whether a number in the claim is shown to be wrong."""
    if isinstance(claim, checker.DelayClaim) and (delays := simulated_delays(model)) is not None:
        level = float(min(claim.level, Fraction(10**100)))
        return surely_above(delays, claim.mean) or surely_above(EULER_SHARE * delays > level + 1, claim.share)
    if isinstance(claim, checker.VerdictClaim) and (moment := claim.moment):
        # A stable road holds at least the vehicles of free flow on average, and exp is convex.
        rows = zip(model["length"], demands(model), model["free_flow_speed"])
        least = moment.theta * sum(length * flow / speed for length, flow, speed in rows) - moment.exponent
        factor = moment.factor
        return factor <= 0 or least - 1 > math.log(factor.numerator) - math.log(factor.denominator)
    if isinstance(claim, checker.ThroughputClaim) and claim.lower is not None:
        inside = all(0 <= x <= most for x, most in zip(claim.reached_at, claim.most))
        return not inside or throughput(claim, model, claim.reached_at) < claim.lower
    if isinstance(claim, checker.MixedClaim):
        points = (claim.stable_at, claim.unstable_at)
        return not all(low <= x <= high for at in points for x, (_, low, high) in zip(at, claim.ranges))
    return False


def throughput(claim, model, inflows):
    if claim.weights is not None:
        return sum(map(operator.mul, claim.weights, inflows))
    return sum(map(operator.mul, model["length"], demands(with_inflows(model, claim.cells, inflows))))


def consequences(claim, model, written, at_point=at_point):
    """Single models that have a verdict if the claim is true. `written` is the claim as the file has it."""
    match claim:
        case checker.VerdictClaim():
            yield claim.verdict, model
        case checker.DelayClaim():
            yield "stable", model
        case checker.LimitClaim():
            for verdict, inflow in (("stable", claim.stable_up_to), ("unstable", claim.unstable_from)):
                if inflow is not None and inflow >= 0:
                    yield verdict, with_inflows(model, [0], [inflow])
        case checker.RegionClaim():
            for verdict, corners in (("stable", claim.stable), ("unstable", claim.unstable)):
                yield from ((verdict, with_inflows(model, claim.cells, at)) for at in corners if min(at) >= 0)
        case checker.ThroughputClaim() if min(claim.most) >= 0:
            if claim.reached_at is not None:
                yield "stable", with_inflows(model, claim.cells, claim.reached_at)
            for at in product(*([most * j / 6 for j in range(7)] for most in claim.most)):
                if throughput(claim, model, at) > claim.upper:
                    yield "unstable", with_inflows(model, claim.cells, at)
        case checker.ThroughputClaim():
            return  # it is about no inflows at all
        case checker.RangeClaim():
            for at in product(*((low, (low + high) / 2, high) for _, low, high in claim.ranges)):
                yield claim.verdict, at_point(model, written, at)
        case checker.MixedClaim():
            yield "stable", at_point(model, written, claim.stable_at)
            yield "unstable", at_point(model, written, claim.unstable_at)
        case checker.PiecewiseClaim():
            for piece in claim.pieces:
                yield from consequences(piece, model, written, at_point)
        case _:
            raise NotImplementedError(f"the oracle cannot judge a {type(claim).__name__}")


def is_refuted(claim, content):
    """Whether the typed claim that the checker drew from this certificate is shown to be false."""
    model = exact(content["model"])
    opposed = ({verdict, known_verdict(one)} for verdict, one in consequences(claim, model, content["claim"]))
    return {"stable", "unstable"} in opposed or false_bound(claim, model)
