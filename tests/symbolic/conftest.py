import re
import shutil
import subprocess
from fractions import Fraction

import pytest

import exactctm
from exactctm.model.access import incident_road_of, road_of
from exactctm.theory.cell_quantities import IncidentQuantities
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from exactctm.theory.delay import delay_bound
from exactctm.theory.metering import BestMetering
from exactctm.theory.quantities import Quantities
from exactctm.theory.subject import subject, subject_of


def of_cuts(model, stem, mode):
    road = road_of(model) if model.listed else incident_road_of(model)
    if stem == "metered_limit":
        return BestMetering(subject_of(model)).limit
    if stem == "delay_bound":
        queue = subject(road).fluid_queue()
        return delay_bound(queue) if queue.margin > 0 else None
    cuts = ModeCuts(road) if model.listed else IncidentCuts(road)
    if stem == "cut_margin":
        return cuts.margin
    if model.listed:
        return cuts.mode_spare(model.mode_names.index(mode))
    left = [cuts.cell_spare(one.cell, one.capacity) for one in road.incidents if one.name == mode]
    return min([cuts.normal_spare, *left])


@pytest.fixture(scope="session")
def exact_value():
    """A quantity's value by name, computed in plain rationals; None where unbounded or undefined."""

    def exact_value(model, name):
        stem, cell, mode = re.fullmatch(r"([A-Za-z_]+?)(?:_(\d+))?(?:\[(.*)\])?", name).groups()
        if stem in ("spare_capacity", "cut_margin", "delay_bound", "metered_limit"):
            return of_cuts(model, stem, mode)
        quantities = (
            Quantities(road_of(model)) if model.listed else IncidentQuantities(incident_road_of(model))
        )
        boxed = stem in ("discharge", "discharge_hat", "sufficient_margin")
        weighted = boxed or stem in ("gamma", "Gamma", "weighted_inflow")
        if (weighted and min(quantities.spare_capacity) <= 0) or (boxed and None in quantities.upper[1:]):
            return None
        value = getattr(quantities, stem)
        value = value if mode is None else value[model.mode_names.index(mode)]
        value = value if cell is None else value[int(cell) - 1]
        assert value is None or isinstance(value, Fraction)
        return value

    return exact_value


@pytest.fixture
def example2(examples):
    return exactctm.load(examples / "example2.toml")


@pytest.fixture
def write(tmp_path):
    """A model file with the paper's diagram in every cell."""

    def write(text):
        path = tmp_path / "road.toml"
        defaults = "[defaults]\nfree_flow_speed = 60\nwave_speed = 20\njam_density = 400\ncapacity = 6000\n"
        path.write_text(f"{text}\n{defaults}", encoding="utf-8")
        return path

    return write


@pytest.fixture
def pdflatex(tmp_path):
    """Compile a document, and give the log."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is absent")

    def pdflatex(source):
        (tmp_path / "page.tex").write_text(source, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "page.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
        return done.stdout

    return pdflatex
