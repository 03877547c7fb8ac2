"""Each formula that the proofs are about is broken in turn, and a step must then give a counterexample."""

import os
from importlib import import_module
from unittest import mock

import pytest
from breaking import broken_versions, function_named

from proofs_checks import solving

# By module, each function with the steps that guard it.
GUARDS = {
    "model.road": {
        "Road.least_capacity": "proposition_1_lower",
        "Road.greatest_capacity": "checker_flows",
        "Road.critical_density": "checker_flows",
        "Road.apex": "checker_flows",
        "Road.send": "checker_flows",
        "Road.room": "checker_flows",
        "Road.flow": "conservation",
        "Road.discharge": "varying_inequality",
        "Road.net_inflow": "conservation",
    },
    "model.incidents": {
        "PlacedIncident.mean_duration": "delay_chains",
        "PlacedIncident.load": "delay_chains",
    },
    "theory.box": {"lower_densities": "proposition_1_lower", "upper_densities": "proposition_1_upper"},
    "theory.flows": {"nominal_flows": "conservation", "scales": "conservation"},
    "theory.stationary": {
        "stationary": "theorem_1",
        "_by_state_reduction": "theorem_1",
        "weighted_sum": "theorem_1",
    },
    "theory.cell_quantities": {
        "CellQuantities.taken": "theorem_1",
        "CellQuantities.adjusted": "theorem_1",
        "CellQuantities.cell_margins": "theorem_1",
        "CellQuantities.necessary_margin": "theorem_1",
        "CellQuantities.spare_capacity": "theorem_2_weights",
        "IncidentQuantities._means": "min_cut_incidents",
    },
    "theory.quantities": {
        "Quantities.gamma": "theorem_2_weights",
        "Quantities.Gamma": "theorem_2_weights",
        "Quantities._corners": "theorem_2_corners",
        "Quantities._least_discharge": "theorem_2_corners",
        "Quantities.drift": "theorem_2_feasibility",
        "Quantities.sufficient_margin": "theorem_2_feasibility",
    },
    "theory.cuts": {
        "Cuts.backlogs": "min_cut_backlog",
        "Cuts.usable": "min_cut_supersolution",
        "Cuts.cell_spare": "min_cut_supersolution",
        "Cuts.travel_time": "min_cut_supersolution",
        "ModeCuts.mode_spare": "min_cut_supersolution",
        "IncidentCuts.normal_spare": "min_cut_incidents",
        "IncidentCuts.losses": "min_cut_incidents",
        "IncidentCuts.margin": "min_cut_incidents",
    },
    "theory.losses": {"Losses.active": "min_cut_incidents", "mean_of_greatest": "min_cut_incidents"},
    "theory.delay_queue": {
        "total": "delay_comparison",
        "queue_of_modes": "delay_comparison",
        "queue_of_incidents": "delay_comparison",
        "Chain.mean": "delay_chains",
        "Chain.switching": "delay_chains",
        "Chain.offsets": "delay_chains",
        "FluidQueue.margin": "delay_chains",
        "_one_at_a_time": "delay_chains",
        "_by_state_reduction": "delay_chains",
    },
    "theory.delay": {
        "crossing_times": "delay_comparison",
        "free_flow_vehicles": "delay_comparison",
        "mean_travel_time": "delay_comparison",
        "queue_term": "delay_mean",
        "queue_of_one_chain": "delay_mean",
        "queue_of_one_among_many": "checker_delay",
        "mean_queue": "delay_mean checker_delay",
        "mean_discharge_rate": "checker_delay",
        "delay_bound": "checker_delay",
        "demand": "delay_tail",
    },
    "theory.varying": {
        "Inequality.excesses": "varying_inequality",
        "Inequality.excess": "varying_inequality",
        "Inequality.usable": "checker_varying",
        "Inequality.demands": "varying_inequality",
        "Inequality.spare": "varying_means",
        "Inequality.least_growth": "varying_overload",
        "Demand.__init__": "varying_means",
        "Demand.mean_inflow": "varying_means",
        "Demand.peak_inflow": "varying_means",
        "Demand.ramp_margin": "varying_means",
        "VaryingCuts.mean_spare": "varying_means",
        "VaryingCuts._by_mode": "varying_means",
        "VaryingCuts._without_incident": "varying_means",
        "plain_mean": "varying_means",
    },
    "theory.means": {"means": "varying_means", "chances": "checker_chances"},
    "theory.metering": {
        "BestMetering.bases": "best_rates",
        "BestMetering.waiting": "best_rates",
        "BestMetering.margins": "best_rates",
        "BestMetering.margin": "best_rates",
        "BestMetering.limit": "best_rates",
    },
    "checker.corridor": {
        "Cells.apex": "checker_flows",
        "Cells.full": "checker_flows",
        "Cells.room": "checker_flows",
        "Cells.nominal_flows": "checker_flows",
        "Corridor.critical": "checker_flows",
        "Corridor.send": "checker_flows",
        "Corridor.leaving": "checker_flows",
        "Corridor.gains": "checker_flows",
        "Corridor.switching": "interval_rates",
    },
    "checker.worst": {"_with_cells": "fact_3_better_road"},
    "checker.grid": {
        "capacity_kink": "potential_grid",
        "blocking_kink": "potential_grid",
        "Partners.of": "potential_grid",
        "Partners.downstream": "potential_grid",
        "Partners.upstream": "potential_grid",
    },
    "checker.potential": {
        "worse_end": "interval_rates",
        "moment_decay": "potential_moment",
        "unsaturated_rise": "potential_moment",
    },
    "checker.cuts": {
        "Cuts.__init__": "checker_min_cut",
        "Cuts.spare": "checker_min_cut",
        "mode_spares": "checker_min_cut",
        "incident_losses": "checker_min_cut",
    },
    "checker.incidents": {
        "PlacedIncident.mean_duration": "checker_min_cut",
        "PlacedIncident.load": "checker_min_cut",
        "_mean_of_greatest": "checker_mean_loss",
        "_mean_of_only": "checker_mean_loss",
        "_means_on_the_way": "checker_mean_loss",
    },
    "checker.varying": {
        "Day.shares": "checker_varying",
        "Day.mean_factor": "checker_ramps",
        "Day.mean_demand": "checker_ramps",
        "Day.peak_demand": "checker_ramps",
    },
    "checker.ruler": {"Ruler.down": "checker_varying"},
    "checker.varying_cuts": {
        "Spares._usable_by_period": "checker_varying",
        "Spares._carried_by_period": "checker_varying",
        "Spares._spells": "checker_varying",
        "Spares._daily_means": "checker_varying",
        "Spares._of_independent": "checker_varying",
        "Spares.least_mean": "checker_varying",
    },
    "checker.activity": {
        "Activity.__init__": "checker_chances",
        "Activity.greatest_chances": "checker_chances",
        "Activity.most_lost_one_at_a_time": "checker_chances",
        "Activity.least_lost": "checker_chances",
    },
    "checker.overload": {
        "overload": "checker_overload",
        "_least_arriving": "checker_overload",
        "_mean_capacity": "checker_overload",
    },
    "checker.delay_queue": {
        "sum_up": "checker_delay",
        "Chain.mean": "checker_delay",
        "Chain.switching": "checker_delay",
        "Chain.switching_backwards": "delay_tail",
        "_one_at_a_time": "checker_delay",
        "free_flow": "checker_delay",
    },
    "checker.delay": {
        "_mean_delay": "checker_delay",
        "_one_chain": "checker_delay",
        "_one_among_many": "checker_delay",
    },
    "checker.delay_tail": {"_demand": "checker_delay"},
}
FUNCTIONS = {f"{module}:{name}": steps for module, table in GUARDS.items() for name, steps in table.items()}
EVERYWHERE = "BREAK_EVERYWHERE" in os.environ  # every operator, not only the outermost of each statement


@pytest.fixture(scope="module", autouse=True)
def remembered_answers():
    """A broken formula leaves most of a step's questions as they were, so z3 is asked each only once."""
    ask, answers = solving._ask, {}

    def ask_once(question, *effort):
        key = (question.sexpr(), *effort)
        if key not in answers:
            answers[key] = ask(question, *effort)
        return answers[key]

    with mock.patch.object(solving, "_ask", ask_once):
        yield


def is_refuted(steps):
    """A false statement counts. A crash, or one that z3 leaves open, does not. A little work mostly does."""
    for limits in (solving.WORK_LIMITS[:1], solving.WORK_LIMITS):
        with mock.patch.object(solving, "WORK_LIMITS", limits):
            for step in steps.split():
                statements = import_module(f"proofs_checks.steps.{step}").obligations()
                if any(statement.counterexample() for statement in statements):
                    return True
    return False


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_step_fails_when_a_formula_is_broken(monkeypatch, name):
    function = function_named(name)
    versions = list(broken_versions(function, EVERYWHERE))
    assert versions, "the function holds no formula"
    for change, code in versions:
        monkeypatch.setattr(function, "__code__", code)
        assert is_refuted(FUNCTIONS[name]), f"no step notices {change}"


def test_an_unbroken_formula_is_not_refuted():
    assert not is_refuted("theorem_1")
