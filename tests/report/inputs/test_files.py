"""A file as people really save it means the same as a clean one, and a bad one gets one line."""

import csv
import io
import json
import re

import openpyxl
import pytest
import yaml

from rmfs_lib.cli import main
from rmfs_lib.report.inputs.files import scenarios
from tests.cases import ROOT

EXAMPLES = sorted((ROOT / "examples").glob("*.*"))
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]


def read(path, *options):
    found = scenarios(path, options)
    return [s.parameters() for s in (found if isinstance(found, list) else [found])]


def as_rows(example):
    """The example's scenarios as a clean table of text."""
    text = example.read_text(encoding="utf-8")
    if example.suffix == ".csv":
        return list(csv.reader(line for line in text.splitlines() if not line.startswith("#")))
    fields = yaml.load(text, yaml.BaseLoader)
    cells = [
        "; ".join(map("=".join, x.items())) if isinstance(x, dict) else x for x in fields.values()
    ]
    return [list(fields), cells]


def respelt(field, value, style):
    if field == "name" or not re.fullmatch(r"[\d.]+", value):
        return value
    return {
        "comma": value.replace(".", ","),
        "exponent": f"{float(value):e}",
        "zero": f"0{value}",
        "percent": f"{100 * float(value):g} %" if field.endswith("share") else value,
    }[style]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("style", ["comma", "exponent", "zero", "percent"])
class TestEveryExample:
    def test_as_csv(self, example, encoding, style, tmp_path):
        fields, *rows = as_rows(example)
        text = io.StringIO()
        table = csv.writer(text, delimiter=";" if style == "comma" else ",")
        table.writerows(
            [["Größe der Flotte"], [], [f.replace("_", " ").capitalize() for f in fields]]
        )
        for row in rows:
            table.writerow([respelt(*pair, style) for pair in zip(fields, row, strict=True)])
            table.writerow([""] * len(fields))
        (path := tmp_path / "saved.CSV").write_bytes(text.getvalue().encode(encoding))
        assert read(path) == read(example)

    @pytest.mark.parametrize("suffix", [".yaml", ".json"])
    def test_as_a_document(self, example, encoding, style, suffix, tmp_path):
        fields, row, *_ = as_rows(example)
        values = {
            f.replace("_", " ").title(): respelt(f, v, style)
            for f, v in zip(fields, row, strict=True)
        }
        lines = ["# Größe", *(f"{field}: {value}" for field, value in values.items())]
        text = "\r\n\r\n".join(lines) if suffix == ".yaml" else json.dumps(values)
        (path := tmp_path / f"saved{suffix}").write_bytes(text.encode(encoding))
        assert read(path) == read(example)[:1]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_every_example_as_a_workbook(example, tmp_path):
    book = openpyxl.Workbook()
    for row in [["Fleet study"], [], *as_rows(example)]:
        book.active.append([float(x) if re.fullmatch(r"[\d.]+", x) else x or None for x in row])
    book.create_sheet("Notes", 0).append(["Ask about the peak"])
    book.save(path := tmp_path / "saved.xlsx")
    assert read(path) == read(example)


def test_a_table_in_another_code_page(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("name;pick_time\nSklad Plzeň;9\n", encoding="cp1250")
    assert main(["report", str(path), "--encoding", "cp1250", "--check"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["name"] == "Sklad Plzeň"


def test_what_yaml_would_misread(tmp_path):
    text = "name: no\norders_per_hour: 1e3\npick_stations: 017\nlayout:\xa0Combi\npick_time:\n"
    (path := tmp_path / "site.yml").write_text(text, encoding="utf-8")
    wanted = {"name": "no", "orders_per_hour": 1000, "pick_stations": 17, "layout": "combi"}
    assert read(path)[0].items() >= (wanted | {"pick_time": 10}).items()


def test_a_markdown_fence_is_no_scenario(tmp_path):
    (path := tmp_path / "pasted.csv").write_text("```csv\nname,pick_time\nA,9\n```\n")
    assert [row["name"] for row in read(path)] == ["A"]


@pytest.mark.parametrize("heading", ["Remarks", "Notes (internal)", "comment"])
def test_a_column_of_remarks_is_passed_over(heading, tmp_path):
    (path := tmp_path / "a.csv").write_text(f"Notes\n{heading},pick_time,Remarks\nask,9,soon\n")
    (plain := tmp_path / "b.csv").write_text("pick_time\n9\n")
    assert read(path) == read(plain)


def test_options_override_every_row():
    rows = read(ROOT / "examples" / "scenarios.csv", ("Pick time", "7,5"))
    assert {row["pick_time"] for row in rows} == {7.5}


@pytest.mark.parametrize(
    "example", [x for x in EXAMPLES if x.suffix == ".yaml"], ids=lambda path: path.name
)
def test_what_check_prints_can_be_read_again(example, tmp_path, capsys):
    assert main(["report", str(example), "--check"]) == 0
    (path := tmp_path / "again.json").write_text(capsys.readouterr().out)
    assert read(path) == read(example)


REFUSALS = [
    ("a.csv", 'name,orders_per_hour\nA,468\nB,"1,200"', r"row 3: orders_per_hour '1,200' is ambig"),
    ("a.csv", "name,orders_per_hour\nA,1,200", r"row 2: '200' in column 3 has no heading"),
    ("a.csv", "name,robtos\nA,17", r"row 1: unknown parameter 'robtos'"),
    ("a.csv", "Remarks,pick_tme\nA,17", r"row 1: unknown parameter 'pick_tme'"),
    ("a.yaml", r'name: "\U99999999"', r"U that is no character"),
    ("a.yaml", r'name: "\U00110000"', r"that is no character"),
    ("a.yaml", r'order_log: "C:\Users\log.csv"', r"write a path with /"),
    ("a.csv", "pick_time,Pick time\n1,2", r"row 1: pick_time heads two columns"),
    ("a.csv", "name,pick_time\nA,10\nB,-1", r"row 3: pick_time must be .* not -1"),
    ("a.csv", "name,pick_time (min)\nA,1", r"row 1: pick_time cannot be given in 'min'"),
    ("a.csv", "name,pick_time\n", r"0 scenarios"),
    ("a.yaml", "pick_time: 1\npick_time: 2", r"line 2: pick_time is given twice"),
    ("a.yaml", "replenishment_share: 20", r"line 1: replenishment_share must be .* 0 to 1"),
    ("a.yaml", "length: 50", r"length needs width and speed"),
    ("a.yaml", "length: 5\nwidth: 5\nspeed: 1\nto_pod_time: 9", r"line 4: to_pod_time=9 cannot"),
    ("a.yaml", "name: " + "[" * 5000, r"nested too deeply"),
    ("a.yaml", "name: !!python/name:os.getcwd ''", r"not a plain value"),
    ("a.yaml", "#" * (2**20 + 1), r"the limit is 1 MB"),
    ("a.json", '{"pick_time": 1, "pick_time": 1}', r"pick_time is given twice"),
    ("a.json", '{"pick_time": NaN}', r"pick_time must be a number"),
    ("a.json", "[" * 100_000, r"nested too deeply"),
    ("a.json", '{"format": 2, "parameters": {}}', r"format must be 1"),
    ("a.xlsx", "name\nA", r"not a readable xlsx"),
]


@pytest.mark.parametrize(("name", "text", "message"), REFUSALS, ids=[r[2] for r in REFUSALS])
def test_a_refusal_is_one_line_and_comes_first(name, text, message, tmp_path, capsys):
    (path := tmp_path / name).write_text(text)
    assert main(["report", str(path), "--out", str(tmp_path / "out")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert name in line and re.search(message, line)
    assert not (tmp_path / "out").exists()
