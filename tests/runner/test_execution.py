import json
import os
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from rmfs_lib.runner import execution, notebooks, reproducing


def printed(folder, code):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = new_notebook(cells=[new_code_cell(code)], metadata={"kernelspec": kernel})
    nbformat.write(notebook, folder / "one.ipynb")
    return "".join(out.text for out in execution.execute(folder / "one.ipynb", {}).cells[0].outputs)


def test_a_notebook_runs_in_this_python_whatever_python3_names(tmp_path, monkeypatch):
    other = tmp_path / "kernels" / "python3"
    other.mkdir(parents=True)
    spec = {"argv": [str(tmp_path / "python"), "{connection_file}"], "language": "python"}
    (other / "kernel.json").write_text(json.dumps(spec | {"display_name": "Another Python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    assert printed(tmp_path, "import sys; print(sys.prefix)") == f"{sys.prefix}\n"


def test_a_notebook_runs_without_the_users_settings(tmp_path, monkeypatch):
    startup = tmp_path / "profile_default" / "startup"
    startup.mkdir(parents=True)
    (startup / "mine.py").write_text("mine = 1")
    (tmp_path / "matplotlibrc").write_text("lines.linewidth: 9\nno.such.key: 1")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("PYTHONSTARTUP", str(startup / "mine.py"))
    monkeypatch.setenv("MATPLOTLIBRC", str(tmp_path))
    code = "import matplotlib as m; print('mine' in dir(), m.rcParams['lines.linewidth'])"
    assert printed(tmp_path, code) == "False 1.5\n"


def write(path, *sources):
    cells = [new_code_cell(source) for source in sources]
    cells[0].metadata.tags = ["parameters"]
    nbformat.write(new_notebook(cells=cells, metadata={"language_info": {"name": "python"}}), path)
    return path


def test_the_setup_runs_first_and_leaves_no_cell(tmp_path):
    seen = []
    path = write(tmp_path / "a.ipynb", "x = 2 * given", "x")
    run = execution.execute(path, {}, setup="given = 21", after_cell=seen.append)
    assert [(cell.source, cell.execution_count) for cell in run.cells] == [
        ("x = 2 * given", 1),
        ("x", 2),
    ]
    assert seen[-1].outputs[0].data["text/plain"] == "42"


def test_a_label_shows_a_bar_of_cells(tmp_path):
    program = "import sys, pathlib; from rmfs_lib.runner.execution import execute as run;"
    program += "run(pathlib.Path(sys.argv[1]), {}, 'my label')"
    command = [sys.executable, "-c", program, write(tmp_path / "a.ipynb", "1")]
    environment = {name: x for name, x in os.environ.items() if not name.startswith("TQDM")}
    shown = subprocess.run(command, capture_output=True, text=True, env=environment).stderr
    assert "my label" in shown and "/2 cells" in shown


def test_notebooks_that_run_side_by_side_keep_their_outputs_and_errors(tmp_path):
    paths = [write(tmp_path / f"{n}.ipynb", "figure_dir = None", f"12 // {n}") for n in range(4)]
    runs = dict(reproducing.rerun_all(paths[1:], tmp_path))
    results = [runs[path].cells[1].outputs[0].data["text/plain"] for path in paths[1:]]
    assert results == ["12", "6", "4"]
    with pytest.raises(notebooks.NotebookError, match=r"0\.ipynb: ZeroDivisionError"):
        list(reproducing.rerun_all(paths[:1], tmp_path))


def test_only_a_kernel_that_dies_at_work_is_suspected_of_lacking_memory(tmp_path, monkeypatch):
    with pytest.raises(notebooks.NotebookError, match=r"one\.ipynb: .*memory"):
        printed(tmp_path, "import os; os._exit(1)")

    def slow_start(*_, **__):
        raise RuntimeError("Kernel didn't respond in 60 seconds")

    monkeypatch.setattr(execution.papermill, "execute_notebook", slow_start)
    with pytest.raises(notebooks.NotebookError, match="60 seconds") as refusal:
        printed(tmp_path, "")
    assert "memory" not in str(refusal.value)
