import openpyxl
import pytest

import rmfs_lib as rmfs
from tests.reading.examples import as_text


@pytest.fixture
def read(tmp_path):
    """Saves rows, text, bytes or a workbook, and reads the file as a log."""

    def read(content, **options):
        path = tmp_path / "log.csv"
        if isinstance(content, openpyxl.Workbook):
            content.save(path := tmp_path / "log.xlsx")
        else:
            content = as_text(content) if isinstance(content, list) else content
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rmfs.read_orders(path, **options)

    return read
