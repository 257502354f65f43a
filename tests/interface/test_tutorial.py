from pathlib import Path

import nbformat
from nbclient import NotebookClient

TUTORIAL = Path(__file__).parents[2] / "docs/tutorial.ipynb"


def test_the_tutorial_runs_from_a_file_to_a_warning(workspace):
    notebook = nbformat.read(TUTORIAL, as_version=4)
    for cell in notebook.cells:
        cell.source = cell.source.replace('budget="quick"', 'budget="smoke"')
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": workspace.path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    assert any("crest on simulated gauge" in each.get("text/html", "") for each in shown), "the report"
    assert "Epoch 2" in str([outputs, notebook.metadata.get("widgets")]), "the progress bar"
    assert sum("image/png" in each for each in shown) == 2, "the record and the forecast"
    assert "probability of exceeding" in outputs[-1].text
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
