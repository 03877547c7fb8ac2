"""Random roads, certificates in either format, and a fluid queue solved without the package's theory."""

import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import scipy.linalg
from helpers import paper_road

from exactctm import Incident
from exactctm.checker import format_of, workbench
from exactctm.model.access import incident_road_of
from exactctm.model.incidents import IncidentRoad
from exactctm.model.numbers import to_json
from exactctm.model.records import incidents_json, listed_json
from exactctm.progress import Budget
from exactctm.search.delay import DelaySearch
from exactctm.theory.subject import subject

PERCENT = Fraction(1, 100)


def _random_cells(random):
    """The apex is 6000, so some capacities lie above it."""
    cells = random.randint(1, 4)
    fields = {
        "length": [random.choice(["0.5", 1, 2]) for _ in range(cells)],
        "mainline_ratio": [random.choice([1, 1, "0.9", "0.75"]) for _ in range(cells)],
        "inflow": [random.randrange(1000, 3600, 100), *random.choices([0, 200, 700], k=cells - 1)],
    }
    return fields, random.choices([5400, 6000, 7000], k=cells)


def random_modes(random):
    """Closures, and so overflowing ramps, on a ring of modes with a few more switches. Few are reversible."""
    (fields, full), modes = _random_cells(random), random.randint(2, 5)
    left = [1, 1, 1, 1, Fraction(4, 5), Fraction(1, 2), Fraction(1, 4), 0]
    capacity = [full, *([own * random.choice(left) for own in full] for _ in range(modes - 1))]
    rates = [[0 if i == j else random.choice([0, 0, "0.3", 2]) for j in range(modes)] for i in range(modes)]
    for i in range(modes):
        rates[i][(i + 1) % modes] = random.choice([1, 3, 6]) if i else "0.2"
    return paper_road(**fields, capacity=capacity, rates=rates)


def random_incidents(random, overlap):
    """Up to three, with durations that are exponential, or less or more spread, and some with the rate 0."""
    fields, full = _random_cells(random)
    incidents = []
    for _ in range(random.randint(2, 3)):
        minutes = random.choice([15, 30, 60])
        incident = Incident(
            cell=random.randint(1, len(full)),
            remaining=random.choice([0, "0.3", "0.5", "0.8"]),
            rate=random.choice([0, "0.05", "0.1", "0.2", "0.5"]),
            duration_minutes=minutes,
            duration_sd_minutes=minutes * random.choice([1, Fraction(7, 10), Fraction(3, 5), 2]),
        )
        incidents.append(incident)
    return paper_road(**fields, capacity=full, incidents=incidents, overlap=overlap)


def fluid_queue(road, drain=None):
    return subject(road).fluid_queue(drain)


def numbers_of(road):
    return incidents_json(road) if isinstance(road, IncidentRoad) else listed_json(road)


def certificate_of(road, share=PERCENT):
    """The content of the strongest certificate, or None. An `IncidentRoad` gets format 2, however small."""
    search = DelaySearch(subject(road))
    if (proof := search.mean_proof()) is None:
        return None
    if proof["method"] == "fluid-queue":
        proof["tail"] = search.tail(share, Budget())
    numbers, proof = numbers_of(road), to_json(proof)
    proved = workbench.prove_delay(workbench.read_model(numbers), proof, share)
    claim = to_json({"kind": "delay", "mean": proved.mean, "share": share, "level": proved.level})
    return {"format": format_of(numbers), "model": numbers, "claim": claim, "proof": proof}


def spare_capacity(model, capacity):
    """That of the tightest cell, from its definition."""
    spares, scale, demand = [], Fraction(1), Fraction(0)
    for k in range(model.cells):
        v, w = model.free_flow_speed[k], model.wave_speed[k]
        demand += model.inflow[k]
        usable = min(capacity[k], v * w * model.jam_density[k] / (v + w)) if k else capacity[k]
        spares.append(scale * (usable - demand))
        scale, demand = scale / model.mainline_ratio[k], demand * model.mainline_ratio[k]
    return min(spares)


class SolvedQueue:
    """A fluid queue by its spectral solution: P(content > x) is a sum of exponentials."""

    def __init__(self, rates, drift):
        generator, drift = np.array(rates, dtype=float), np.array(drift, dtype=float)
        generator -= np.diag(generator.sum(axis=1))
        shares = scipy.linalg.null_space(generator.T)[:, 0]
        self.shares = shares / shares.sum()
        decays, vectors = scipy.linalg.eig(generator.T, -np.diag(drift))
        kept = np.isfinite(decays) & (decays.real > 1e-10) & (abs(decays) < 1e3)
        self.decays, vectors, grows = decays[kept], vectors[:, kept], drift > 0
        self.parts = np.linalg.solve(vectors[grows], self.shares[grows]) * vectors.sum(axis=0)

    @classmethod
    def of_modes(cls, model):
        return cls(model.rates, [-spare_capacity(model, row) for row in model.capacity])

    @classmethod
    def of_summed_losses(cls, model, drain=None):
        """Independent incidents, each of which takes its whole loss whatever else is active."""
        road = incident_road_of(model)
        full = road.normal.capacity[0]
        drain = spare_capacity(model, full) if drain is None else Fraction(drain)
        rates, losses = np.zeros((1, 1)), []
        for incident in (incident for incident in road.incidents if incident.rate):
            own = np.diag([float(incident.rate), *(float(s.onward) for s in incident.stages[:-1])], 1)
            own[1:, 0] = [stage.clearing for stage in incident.stages]
            rates = np.kron(rates, np.eye(len(own))) + np.kron(np.eye(len(rates)), own)
            left = [incident.capacity if k == incident.cell else f for k, f in enumerate(full)]
            losses.append([0, *[max(0, drain - spare_capacity(model, left))] * len(incident.stages)])
        return cls(rates, [sum(state) - drain for state in itertools.product(*losses)])

    def mean(self):
        return float((self.parts / self.decays).sum().real)

    def share_above(self, content):
        return float((self.parts * np.exp(-self.decays * content)).sum().real)

    def moment(self, theta):
        """E exp(theta * content), which may be infinite."""
        if (self.decays.real <= theta).any():
            return np.inf
        return float(1 + (self.parts * theta / (self.decays - theta)).sum().real)


def with_more_incidents(model, copies):
    """An `IncidentRoad` in which every incident is split into that many, each as much rarer."""
    road = incident_road_of(model)
    return replace(road, incidents=[replace(one, rate=one.rate / copies) for one in road.incidents] * copies)
