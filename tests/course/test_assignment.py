import ast
import re

import pandas as pd
import pytest

import rmfs_lib as rmfs
from rmfs_lib.cli import main
from rmfs_lib.course import assignment
from rmfs_lib.runner import execution, notebooks
from tests import links


def test_students_get_different_warehouses_that_can_be_sized():
    drawn = [assignment.parameters(student, seed=5) for student in range(1, 21)]
    assert drawn[3] == assignment.parameters(4, seed=5) != assignment.parameters(4, seed=6)
    assert len({tuple(fields.values())[1:] for fields in drawn}) == 20
    for fields in drawn:
        target, _ = fields.pop("target_turnover"), fields.pop("student")
        assert rmfs.analyse(rmfs.Warehouse(**fields).network(), 200).turnover < target


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("assignment")
    assert main(["assignment", "--students", "1", "--out", str(out)]) == 0
    return out


@pytest.fixture(scope="module")
def key(folder):
    return pd.read_csv(folder / "key.csv").iloc[0]


def test_the_key_belongs_to_the_sheet_and_is_not_on_it(folder, key):
    sheet = folder / "students" / "01.ipynb"
    cells = notebooks.read(sheet).cells
    injected = next(c for c in cells if c.metadata.get("tags") == ["injected-parameters"])
    given = {s.targets[0].id: s.value.value for s in ast.parse(injected.source).body}
    assert all(key[field] == value for field, value in given.items())
    saved = key["round_trip_two-station"] - key["round_trip_combi"]
    assert saved == pytest.approx(given["replenishment_share"] * given["to_replenishment_time"])
    for giveaway in ("ceiling_per_hour", "<details>", "## The key", "def mva"):
        assert giveaway not in sheet.read_text(encoding="utf-8")
        assert giveaway in (folder / "key" / "01.ipynb").read_text(encoding="utf-8")


def test_a_sheet_links_to_no_file_since_it_is_handed_out_alone(folder):
    assert links.local(notebooks.find("13"))
    for kind in ("students", "key"):
        (sheet,) = (folder / kind).iterdir()
        assert links.local(sheet) == []


def test_a_used_folder_is_refused(folder, capsys):
    assert main(["assignment", "--students", "1", "--out", str(folder)]) == 1
    assert "not empty" in capsys.readouterr().err


def test_the_columns_of_earlier_keys_keep_their_places(key):
    earlier = (
        "student,pick_stations,pick_time,replenishment_share,replenishment_time,to_pick_time,"
        "to_replenishment_time,orders_per_hour,target_turnover,bottleneck,ceiling_per_hour,"
        "round_trip_two-station,round_trip_combi,robots_worth,fewest_two-station,fewest_combi,"
        "adjusted_per_hour,inner_time,external_wait,simulated_wait,simulated_wait_half_width,"
        "fleet_two-station,close_call_two-station,fleet_combi,close_call_combi,"
    )
    assert ",".join(key.index).startswith(earlier)


def test_the_keys_formulas_agree_with_the_library(key):
    site = rmfs.Warehouse(**{field: float(key[field]) for field in key.index[1:8]})
    slowest = "pick_time" if key.bottleneck == "picking" else "replenishment_time"
    faster = site.replace(**{slowest: key[slowest] / 2}).network()
    assert key.ceiling_if_halved == pytest.approx(3600 * faster.ceiling, abs=0.06)
    for network in site.networks().values():
        ample = rmfs.analyse(network, 300, "paper")
        assert key.unlimited_turnover == pytest.approx(ample.turnover, abs=0.006)
    network, fleet = site.network(), int(key["fewest_two-station"])
    capacity = rmfs.max_arrival_rate(network, fleet, method="paper")
    full = rmfs.analyse(network.replace(arrival_rate=capacity * (1 - 1e-6)), fleet, "paper")
    stations = [node.name for node in network.nodes if node.is_station]
    queueing = sum(full.queue_length[name] - full.utilisation[name] for name in stations)
    assert key.robots_queueing == pytest.approx(queueing, abs=0.006)
    # Offered the demand, step (i) accepts the rate whose adjusted rate is the demand.
    thinned = network.replace(arrival_rate=key.accepted_unadjusted / 3600)
    offered = rmfs.analyse(thinned, fleet + 1, "paper").adjusted_rate
    assert offered == pytest.approx(site.arrival_rate, rel=1e-3)


def test_each_question_has_a_folded_solution_and_parts_that_add_up():
    cells = notebooks.read(notebooks.find("13")).cells
    starts = [i for i, cell in enumerate(cells) if re.match(r"## \d\.", cell.source)]
    worth = [list(map(int, re.findall(r"\((\d+) points\)", cells[i].source))) for i in starts]
    assert [whole for whole, *_ in worth] == [10, 15, 20, 25, 15, 15]
    assert all(whole == sum(parts) for whole, *parts in worth)
    assert all(cells[i + 2].source.startswith("<details>") for i in starts)


def test_the_key_explains_a_wait_that_is_overstated_and_one_that_is_understated():
    slow = {"replenishment_share": 0.35, "replenishment_time": 45, "orders_per_hour": 500}
    usual = notebooks.read(notebooks.find("13"))
    clumped = execution.execute(notebooks.find("13"), slow | {"pick_time": 8})
    for notebook, rhythm in [(usual, "more"), (clumped, "less")]:
        assert f"these robots come back {rhythm} regularly" in str(notebook.cells)
        key = notebooks.json_output(notebook)["key"]
        ratio = key["simulated_wait"] / key["external_wait"]
        # Question 5 claims that the rhythm accounts for most of the error.
        assert abs(ratio - (1 + key["dispersion"]) / 2) < abs(ratio - 1) / 2
