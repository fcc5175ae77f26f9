import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from rmfs_lib.runner import notebooks


def test_python_blocks_of_solutions_become_code_cells_in_place():
    block = "```python\nx = 1\n\ny = 2\n```"
    solution = f"Before.\n\n{block}\n\n```text\n3\n```\n\n```python\nz = 3\n```"
    cells = [
        new_markdown_cell(block),
        new_markdown_cell(solution, metadata={"tags": ["solution"]}),
        new_code_cell("last"),
    ]
    notebook = new_notebook(cells=cells)
    solved = notebooks.with_solutions(notebook)
    nbformat.validate(solved)
    code = [cell.source for cell in solved.cells if cell.cell_type == "code"]
    assert code == ["x = 1\n\ny = 2", "z = 3", "last"]
    assert [cell.source for cell in notebooks.without(solved, "solution").cells] == [block, "last"]
    assert notebook.cells[1].source == solution
