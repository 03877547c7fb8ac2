"""The notebooks run, and what is committed reads well without running.

To refresh their outputs: jupyter execute --inplace notebooks/*.ipynb
"""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import exactctm

FOLDER = Path(__file__).resolve().parent.parent / "notebooks"
each_notebook = pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def kinds_of_output(notebook):
    """For each cell, its outputs' media types, or the names of its streams."""
    cells = code_cells(notebook)
    return [{kind for out in cell.outputs for kind in out.get("data") or [out.get("name")]} for cell in cells]


@pytest.mark.notebooks
@each_notebook
def test_it_runs_and_shows_what_is_committed(path):
    notebook = nbformat.read(path, as_version=4)
    committed = kinds_of_output(notebook)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": FOLDER}}).execute()
    assert [kinds - {"stderr"} for kinds in kinds_of_output(notebook)] == committed


@each_notebook
def test_it_is_committed_whole_and_small(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    counts = [cell.execution_count for cell in code_cells(notebook)]
    assert counts == list(range(1, len(counts) + 1))
    assert all(kinds and not kinds & {"stderr", None} for kinds in kinds_of_output(notebook))
    assert path.stat().st_size < 400_000
    text = path.read_text(encoding="utf-8")
    assert str(FOLDER.parent) not in text
    assert not re.search(r"""[\s"'(]/(home|root|tmp|usr|Users)/|site-packages""", text)


@each_notebook
def test_it_uses_the_public_interface_and_its_links_lead_somewhere(path):
    notebook = nbformat.read(path, as_version=4)
    code = "\n".join(cell.source for cell in code_cells(notebook))
    names = re.findall(r"(?:exactctm\.|from exactctm import )(\w+)", code)
    assert set(names) <= {*exactctm.__all__, "strategies"}
    assert not re.search(r"\._\w", code)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert [link for link in re.findall(r"\]\(([^)#]+)", prose) if not (FOLDER / link).is_file()] == []
