"""Refuting a claim of format 3 from its model alone, as oracle.py does for the others.

A road is known to be unstable if a cell or a meter is overloaded at the day's least ratios. It is known
to be stable if it has capacity to spare at the greatest ratios, and each meter's least mean rate is above its
ramp's demand.
"""

import math
from fractions import Fraction

import oracle

from exactctm import checker

DAY_TABLES = ("inflow", "mainline_ratio", "capacity")


def exact(model):
    """With its numbers as fractions, and each series of its day as a list."""
    road = oracle.exact({key: value for key, value in model.items() if key not in ("day", "meters")})
    meters = []
    for meter in model.get("meters", ()):
        rates = oracle.exact(meter.get("rates") or [meter["min_rate"], meter["max_rate"]])
        meters.append({"cell": meter["cell"] - 1, "alinea": meter["law"] == "alinea", "rates": rates})
    if "day" not in model:
        return road | {"meters": meters}

    def series(given):
        return oracle.exact(given if isinstance(given, list) else [given] * len(model["day"]["starts"]))

    day = {key: [None if row is None else series(row) for row in model["day"][key]] for key in DAY_TABLES}
    day |= {key: series(model["day"][key]) for key in ("starts", "factors", "incident_factor")}
    return road | {"meters": meters, "day": day}


def day_of(model):
    constant = {key: [[value] for value in model[key]] for key in ("inflow", "mainline_ratio")}
    one_period = {
        "starts": [0],
        "factors": [1],
        "incident_factor": [1],
        "capacity": [None] * len(model["inflow"]),
    }
    return model.get("day") or constant | one_period


def spells(model):
    """Each period under each factor: its share of the time, its inflows and its scheduled capacities."""
    day = day_of(model)
    for period, (start, end) in enumerate(zip(day["starts"], [*day["starts"][1:], 24])):
        tops = [math.inf if row is None else row[period] for row in day["capacity"]]
        for factor in day["factors"]:
            share = Fraction(end - start) / 24 / len(day["factors"])
            yield share, [factor * row[period] for row in day["inflow"]], tops


def mean_inflows(model):
    return [sum(share * inflow[k] for share, inflow, _ in spells(model)) for k in range(len(model["inflow"]))]


def mean_rates(model, meter):
    if meter["alinea"] or len(meter["rates"]) == 1:
        return min(meter["rates"]), max(meter["rates"])
    mean = sum(share * rate for share, rate in zip(oracle.stationary(model["rates"]), meter["rates"]))
    return mean, mean


def is_overloaded(model):
    """Incidents whose rates vary are left out."""
    day, inflows = day_of(model), mean_inflows(model)
    if any(mean_rates(model, meter)[1] < inflows[meter["cell"]] for meter in model["meters"]):
        return True
    road = model if set(day["incident_factor"]) == {1} else model | {"incidents": []}

    def mean_capacity(cell, top):
        return oracle.mean_of_least(road, lambda k, capacity: min(capacity, top) if k == cell else math.inf)

    flows = oracle.demands({"inflow": inflows, "mainline_ratio": list(map(min, day["mainline_ratio"]))})
    means = (
        sum(share * mean_capacity(k, tops[k]) for share, _, tops in spells(model)) for k in range(len(flows))
    )
    return any(flow > mean for flow, mean in zip(flows, means))


def has_room(model):
    day, inflows = day_of(model), mean_inflows(model)
    ratios = list(map(max, day["mainline_ratio"]))
    if set(day["incident_factor"]) != {1} or 0 in ratios:
        return False
    if any(mean_rates(model, meter)[0] <= inflows[meter["cell"]] for meter in model["meters"]):
        return False
    rates = {meter["cell"]: max(meter["rates"]) for meter in model["meters"]}
    v, w, jam = (model[key] for key in ("free_flow_speed", "wave_speed", "jam_density"))

    def mean_spare(inflow, tops):
        flows = oracle.demands(
            {"inflow": [rates.get(*pair) for pair in enumerate(inflow)], "mainline_ratio": ratios}
        )

        def spare(k, capacity):
            apex = v[k] * w[k] * jam[k] / (v[k] + w[k]) if k else capacity
            return (min(capacity, apex, tops[k]) - flows[k]) / math.prod(ratios[:k])

        return oracle.mean_of_least(model, spare)

    return sum(share * mean_spare(inflow, tops) for share, inflow, tops in spells(model)) > 0


def known_verdict(model):
    if "rates" in model and oracle.stationary(model["rates"]) is None:
        return None
    return "unstable" if is_overloaded(model) else "stable" if has_room(model) else None


def at_point(model, claim, point):
    """Each table shares its rows with the day or a meter, in the oracle's copy too."""
    tables = {"meter_rate": [meter["rates"] for meter in model["meters"]]}
    if day := model.get("day"):
        tables |= {"day_factor": day["factors"], "day_incident_factor": day["incident_factor"]}
        tables |= {f"day_{key}": day[key] for key in ("inflow", "mainline_ratio")}
        tables["day_capacity"] = [row or [] for row in day["capacity"]]
    return oracle.at_point(model | tables, claim, point)


def consequences(claim, model, written):
    if isinstance(claim, checker.MeteringClaim):
        return of_metering(claim, model | {"meters": []})
    return oracle.consequences(claim, model, written, at_point)


def of_metering(claim, road):
    """No meter helps an overloaded cell, and a road with room needs none. So the open road refutes both."""
    if claim.verdict is not None:
        yield "stable" if claim.verdict == "stabilizable" else "unstable", road
    for verdict, end in (("stable", "stable_below"), ("unstable", "unstable_above")):
        if (inflow := getattr(claim, end)) is not None:
            yield verdict, oracle.with_inflows(road, [0], [inflow])
        if (factor := getattr(claim, f"factor_{end}")) is not None:
            yield verdict, road | {"inflow": [factor * inflow for inflow in road["inflow"]]}


def is_refuted(claim, content):
    model = exact(content["model"])
    opposed = ({verdict, known_verdict(one)} for verdict, one in consequences(claim, model, content["claim"]))
    return {"stable", "unstable"} in opposed
