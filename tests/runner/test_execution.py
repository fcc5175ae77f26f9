import json
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from rmfs_lib.runner import execution, notebooks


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


LOOK = """\
import os, warnings
import matplotlib, pandas
from rmfs_lib.lesson import Lesson
Lesson(globals())
print(sorted(name for name in dir() if name[0] != "_"), len(In), Out, globals().get("_"))
print(matplotlib.rcParams["lines.linewidth"], warnings.filters[0])
warnings.showwarning = lambda message, *_: print(message)
warnings.warn("shown once in a session")
"""
LITTER = """\
left_over = matplotlib.rcParams["lines.linewidth"] = 9
warnings.simplefilter("ignore")
if fate == "dies":
    os._exit(1)
assert fate != "fails"
os.getpid()
"""


def test_notebooks_share_a_kernel_and_nothing_else(tmp_path):
    cells = [new_code_cell(code) for code in ("fate = None", LOOK, LITTER)]
    cells[0].metadata.tags = ["parameters"]
    notebook = new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
    nbformat.write(notebook, tmp_path / "a.ipynb")

    def run(fate="lives"):
        notebook = runner.run(tmp_path / "a.ipynb", {"fate": fate}, "row")
        process = notebook.cells[-1].outputs.pop().data["text/plain"]
        return process, notebooks.to_bytes(notebook)

    with execution.Runner() as runner:
        process, alone = run()
        assert b"shown once" in alone and run() == (process, alone)
        with pytest.raises(notebooks.NotebookError, match="died"):
            run("dies")
        another, again = run()
        assert another != process and again == alone
