"""The tutorial notebook, run from top to bottom."""

import json
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.ipynb"


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_it_is_stored_without_outputs():
    notebook = nbformat.read(TUTORIAL, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.outputs or cell.execution_count for cell in code_cells(notebook))


def test_it_runs_without_warnings_and_shows_its_pictures(tmp_path, monkeypatch):
    kernel = tmp_path / "kernels" / "this-python"
    kernel.mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": "This Python", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    for variable in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)  # The kernel then draws inline.

    notebook = nbformat.read(TUTORIAL, as_version=4)
    resources = {"metadata": {"path": str(tmp_path)}}
    NotebookClient(notebook, kernel_name=kernel.name, timeout=600, resources=resources).execute()

    printed = ""
    for cell in code_cells(notebook):
        printed += "".join(output.get("text", "") for output in cell.outputs)
        pictures = sum("image/png" in output.get("data", {}) for output in cell.outputs)
        assert pictures == ("spectrum(" in cell.source or "field_map(" in cell.source), cell.source
    assert "Warning" not in printed
    assert "True" in printed.splitlines()
    assert (tmp_path / "large.nc").is_file()
