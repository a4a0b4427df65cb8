"""A cluster's tables are read however they were saved, and nothing in them vanishes in silence."""

import csv
import io
import re
import shutil
import zipfile
from contextlib import suppress
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import InputError, cluster_of, read_instance, read_solution, solution_of, write_plan
from mrp_suite import explain
from mrp_suite.solving.obstacles import obstacles
from tests.instances import ROOT
from tests.tables import rows_on_hosts

EXAMPLE = ROOT / "examples/cluster"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "cluster")


SAVED_AS = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
    "tabs in UTF-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "a title, spaces and empty rows": lambda text: ("Our cluster\n\n" + text.replace(",", " , ") + ",,\n").encode(),
    "capitals": lambda text: (text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2]).encode(),
}


def simple(machines=({}, {}), processes=({}, {}), unit=1, **more):
    return cluster_of(
        [{"machine": f"pm_{m}", "cpu": 8 * unit, **row} for m, row in enumerate(machines)],
        [{"process": f"vm_{p}", "machine": "pm_0", "cpu": 2.5 * unit, **row} for p, row in enumerate(processes)],
        **more,
    )


VALUES = ["=1+1", "007", "1e5", "2024-01-02", "-x", "dec-01", "Jan 5", "50%", "$5", "12 PM", "(1)", "WAHR", "#N/A"]


def tables(folder, machines="machine,cpu\nh1,8\nh2,8\n", processes="process,machine,cpu\na,h1,2\n", **others):
    for name, text in {"machines": machines, "processes": processes, **others}.items():
        data = text if isinstance(text, bytes) else text.encode()
        (folder / (name + (".toml" if name == "settings" else ".csv"))).write_bytes(data)
    return read_instance(folder)


HEAD = "process,machine,cpu,service\n"


def amounts(cluster, field, r=0):
    return [value * cluster.names.units[r] for value in getattr(cluster, field)[:, r].tolist()]


@pytest.mark.parametrize("form", SAVED_AS)
def test_tables_as_spreadsheets_save_them(folder, form):
    for path in folder.iterdir():
        path.write_bytes(SAVED_AS[form](path.read_text()))
    assert read_instance(folder).digest == read_instance(EXAMPLE).digest


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("processes", "logs,pm_1", "logs,pm-1", "row 9.*'pm-1'.*nearest is 'pm_1'"),
        ("processes", "logs,", "cache,", "row 9.*'cache'"),
        ("processes", "pinned", "pined", "'pined'.*nearest is 'pinned'"),
        ("processes", "logs,pm_1,2", "logs,pm_1,-2", "row 9.*negative"),
        ("processes", "7.5,web,\ndb_1", "7.5,Web,\ndb_1", "row 3.*'Web' is nearly 'web'"),
        ("machines", "pm_4,rack_b", "pm_4,rack_b.", "row 5.*is nearly"),
        ("machines", "drain", "drian", "row 4.*nearest is 'drain'"),
        ("machines", "24,96", '24,"1,024"', "row 5.*ambiguous"),
        ("services", "2,db", "2,bd", "row 2.*'bd'"),
    ],
)
def test_a_slip_names_the_file_the_row_and_the_nearest_name(folder, table, old, new, message):
    path = folder / f"{table}.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"{table}.csv.*{message}"):
        read_instance(folder)


def test_a_misspelt_setting(folder):
    (folder / "settings.toml").write_text("safety_shar = 0.8")
    with pytest.raises(InputError, match="settings.toml.*nearest is 'safety_share'"):
        read_instance(folder)


def test_the_unit_of_a_resource_changes_nothing():
    assert simple(unit=1).digest == simple(unit=1024).digest == simple(unit=0.5).digest


def test_violations_and_plain_reasons_speak_in_names_and_units():
    assert explain(simple(processes=[{}] * 4), [0] * 4) == ["capacity: pm_0, cpu: 10 used of 8, 2 too much"]
    cluster = simple([{"state": "drain"}, {"state": "cordon"}], [{"pinned": True}, {}])
    assert explain(cluster, [1, 0]) == [
        "drain: pm_0 is drained, but holds vm_1",
        "pinned: vm_0 is pinned to pm_0, but moves",
        "cordon: pm_1 is cordoned, but takes in vm_0",
    ]
    assert "vm_0 is pinned to pm_0, which is drained" in obstacles(cluster)
    crowded = simple([{"state": "drain"}, {}], [{"service": "web"}] * 4)
    assert obstacles(crowded) == [
        "cpu: 10 needed, 8 left after draining",
        "service web has 4 processes and 1 machine remains",
    ]


@pytest.mark.parametrize("name", [*VALUES, "'quoted", 'a "b", c', "Größe", "a\nb", "a\rb", "550e8400-e29b", "17"])
def test_a_name_stays_text_and_comes_back(tmp_path, name):
    cluster = simple([{}, {"machine": name}], [{"process": name}, {}])
    write_plan(tmp_path / "plan.csv", cluster, [1, 0])
    with open(tmp_path / "plan.csv", encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file))[1][0] == "'" * (name in [*VALUES, "'quoted"]) + name
    assert read_solution(tmp_path / "plan.csv", cluster).tolist() == [1, 0]


def test_a_plan_may_list_only_the_moves(tmp_path):
    (tmp_path / "plan.csv").write_text("Why;Machine;Process\nbusy;pm_1;vm_1\n")
    assert read_solution(tmp_path / "plan.csv", simple()).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"processes": HEAD + 'a,h1,1,x\nb,h2,1,"x\nc,h1,1,y\n'}, "row 3: a quote opens here and is never closed"),
        ({"processes": HEAD + 'a,h1,1,"x\nb,h2,1,x\nc,h1,1,y"\n'}, "row 2: a quote opens here and closes only"),
        ({"processes": 'process,machine,service,cpu,pinned\na,h1,"x,1",\n'}, "row 2.*stray quotes join"),
        ({"processes": HEAD + "a,h1,1,db;quorum\n"}, "row 2: service.*is a list.*'apart'"),
        ({"processes": HEAD + 'a,h1,1,db\nb,h1,1,"db, quorum"\n'}, "row 3: service.*is a list"),
        ({"processes": HEAD + "a,h1,1,['db']\n"}, "row 2: service.*is a list"),
        ({"processes": 'process,machine,cpu,apart\na,h1,1,x\nb,h1,1,"x,y"\n'}, "row 3: apart.*with ';'"),
        ({"processes": HEAD + "a,h1,1,\nb,h2"}, "row 3: it ends before the column 'cpu'"),
        ({"processes": HEAD + "a,h1,1,\nsee the wiki,,,\n"}, "row 3.*has no amount at all"),
        ({"processes": HEAD + "a,h1,1,\nb,h1,2,\nTotal,,3,\n"}, "row 4.*sum of the other rows"),
        ({"processes": "a,h1,1,\n" + HEAD + "b,h1,2,\n"}, "row 1: it stands above the header"),
        ({"machines": "h0,8\nmachine,cpu\nh1,8\n"}, "machines.csv: row 1: it stands above the header"),
        ({"machines": "machine,cpu\nh1,8\nh2,8\nSum,16\n"}, "row 4.*sum of the other rows"),
        ({"machines": "machine,cpu\nh1,64Gi\n"}, "processes.csv: row 2: cpu: '2' stands beside amounts in Gi"),
        ({"processes": HEAD + "a,h1,2 parsec,\n"}, "processes.csv: row 2.*unknown unit"),
        ({"processes": "process,machine,cpu,pinned\na,,2,yes\n"}, "row 2: it is pinned, but has no machine"),
        ({"settings": "[load]\ncpu = 1\nCPU = 2"}, "load: the resource 'CPU' is there twice"),
        ({"Machines": "machine,cpu\nh1,9\n"}, "holds both"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, given, message):
    with pytest.raises(InputError, match=message):
        tables(tmp_path, **given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"processes": ",process,machine,cpu\nweb,a,h1,2\n"}, "row 2: the first column holds 'web'"),
        ({"processes": HEAD + "a,h1,1,\nb,h1,2,5,\n"}, "row 3: .*decimal comma"),
        (
            {"processes": "process,machine,cpu,pined\na,h1,2,x\n", "settings": 'resources = ["cpu"]'},
            "'pined' would be skipped",
        ),
        ({"services.old": ""}, "holds no services.csv, .*'services.old.csv'"),
        ({"processes": "process,machine,cpu,service\na,h1,2,5,\nb,h1,1,5,\n"}, "row 2: .*decimal comma"),
        ({"processes": "process,machine,cpu\nKöln,h1,2\n".encode("cp1252")}, 'line 2: .*not utf-8.*encoding = "'),
        ({"processes": "process,machine,cpu\n" + "\n" * 2**22}, "more than 4,194,304 lines"),
        ({"settings": "a" + ".a" * 30_000 + " = 1"}, "more than 2,000 dots"),
        ({"settings": 'missing = ["nö"]'.encode("cp1252")}, "not UTF-8"),
    ],
)
def test_what_may_be_meant_otherwise_is_refused(tmp_path, given, message):
    with pytest.raises(InputError, match=message):
        tables(tmp_path, **given)


@pytest.mark.parametrize(
    "given",
    [
        {"processes": "process,machine,cpu\na,h1,2,\n"},
        {"processes": ",process,machine,cpu\na,a,h1,2\n"},
        {"processes": "process,machine,cpu,pined\na,h1,2,x\n", "settings": 'ignore = ["pined"]'},
        {"processes": "process,machine,cpu\na,h1,2\n".encode("utf-16"), "settings": 'encoding = "cp1251"'},
        {"processes": "process,machine,cpu,move_cost\na,h1,2,NA\n", "settings": 'missing = ["NA"]'},
    ],
)
def test_what_has_one_reading_is_read_without_a_warning(tmp_path, given):
    clean = tables(tmp_path).digest
    cluster = tables(tmp_path, **given)
    assert (cluster.digest, cluster.warnings) == (clean, [])


def test_unknown_columns_are_refused_before_the_rows_are_read(tmp_path):
    rows = "".join(f"p{p},h1,0,1\n" for p in range(200))
    with pytest.raises(InputError, match="row 1: 'extra' is no known column"):
        tables(tmp_path, processes=f'process,machine,cpu,extra\n{rows}"never closed')


@pytest.mark.parametrize(
    "text", ["process,machine,from\na,h2,h1\n", "step,process,from,to\n1,a,h1,h2\n"], ids=["plan", "steps"]
)
@pytest.mark.parametrize("home", ["h1", "h2", "h3", ""])
def test_a_plan_for_another_state_is_refused(tmp_path, text, home):
    cluster = tables(tmp_path, "machine,cpu\nh1,8\nh2,8\nh3,8\n", f"process,machine,cpu\na,{home},2\n")
    (tmp_path / "plan.csv").write_text(text)
    if home in ("h1", "h2"):
        assert read_solution(tmp_path / "plan.csv", cluster).tolist() == [1]
    else:
        with pytest.raises(InputError, match="'a' is (on 'h3'|not placed) now.*for another state"):
            read_solution(tmp_path / "plan.csv", cluster)


@settings(max_examples=300)
@given(st.data())
def test_no_stray_quote_makes_a_row_vanish(tmp_path_factory, data):
    header = data.draw(st.permutations(["process", "machine", "cpu", "service", "note"]))
    text = io.StringIO()
    writer = csv.DictWriter(text, header, quoting=data.draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])))
    writer.writeheader()
    notes = data.draw(st.lists(st.sampled_from(["", "ok", "a, b", '5" disk', "two\nlines"]), min_size=4, max_size=4))
    writer.writerows({"process": f"p{p}", "machine": "h1", "cpu": p + 1, "note": note} for p, note in enumerate(notes))
    folder, damaged = tmp_path_factory.mktemp("tables"), text.getvalue()
    assert tables(folder, processes=damaged, settings='resources = ["cpu"]').num_processes == 4
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.sampled_from([found.end() for found in re.finditer('[,"\n]|(?=[,\r])', damaged)]))
        damaged = damaged[:at] + '"' + damaged[at:]
    with suppress(InputError):
        cluster = tables(folder, processes=damaged)
        assert [need * cluster.names.units[0] for need in cluster.requirement[:, 0].tolist()] == [1, 2, 3, 4]


@settings(max_examples=200)
@given(st.data())
def test_every_cell_counts(data):
    """A change to one cell is refused, or shows in the instance or its names."""
    records = {
        table: list(csv.DictReader((EXAMPLE / f"{table}.csv").read_text().splitlines()))
        for table in ("machines", "processes", "services")
    }
    row = data.draw(st.sampled_from([row for rows in records.values() for row in rows]))
    row[data.draw(st.sampled_from(list(row)))] += data.draw(st.sampled_from(["1", ";web", " 2", ",7", "m", "\nx", '"']))
    with suppress(InputError):
        changed, original = cluster_of(**records), read_instance(EXAMPLE)
        assert (changed.digest, changed.names) != (original.digest, original.names)


def test_quantities_units_and_empty_cells(tmp_path):
    cluster = tables(
        tmp_path,
        machines='machine,cpu,"memory\nsize",gpu\nh1,3920m,16Gi,1\nh2,4 cores,16 GB,\n',
        processes='process,machine,cpu,"memory\nsize",gpu,pinned\na,h1,500m,1.5Gi,,WAHR\nb,h1,1,20Gi,1,0.0\n',
    )
    assert amounts(cluster, "capacity") == [Fraction("3.92"), 4]
    assert amounts(cluster, "capacity", 1) == [2**34, 16 * 10**9]
    assert amounts(cluster, "requirement", 2) == [0, 1]
    assert cluster.defaults["gpu"] == "0 in 2 empty cells"
    assert explain(cluster, [0, 0]) == ["capacity: h1, memory size: 21.5Gi used of 16Gi, 5.5Gi too much"]
    assert explain(cluster, [1, 0])[-1] == "pinned: a is pinned to h1, but moves"


@given(st.lists(st.floats(1e-3, 1e3) | st.integers(1, 10**14), min_size=4, max_size=4))
def test_needs_are_rounded_up_and_capacities_down(numbers):
    cluster = simple(*([{"cpu": number} for number in some] for some in (numbers[:2], numbers[2:])))
    given, unit = [Fraction(str(number)) for number in numbers], cluster.names.units[0]
    errors = [
        a - b
        for a, b in zip(
            given[:2] + amounts(cluster, "requirement"), amounts(cluster, "capacity") + given[2:], strict=True
        )
    ]
    assert all(0 <= error < unit for error in errors)
    assert "cpu" in cluster.rounded or not any(errors)


def test_terabytes_in_bytes_keep_the_needs_exact():
    cluster = simple([{"cpu": 2 * 10**12 + 1}, {"cpu": 2**41}], [{"cpu": 2**35}, {"cpu": 2**30}])
    assert amounts(cluster, "requirement") == [2**35, 2**30]
    assert cluster.rounded["cpu"].startswith("capacities down")
    assert not cluster.warnings


def test_a_wide_export_is_refused_at_once_and_read_by_its_resources(tmp_path):
    wide = {
        "machines": "machine,CPUs,Vendor,Cluster,Note,Note\nh1,8,x,prod,,\n",
        "processes": "process,machine,CPUs,Powerstate,Cluster\na,h1,2,on,prod\n",
    }
    assert tables(tmp_path, **wide, settings='resources = ["cpus"]').names.resources == ["CPUs"]
    with pytest.raises(InputError, match=r"'Vendor', 'Cluster' are.*'Powerstate', 'Cluster' are.*= \[\"CPUs\"\]"):
        tables(tmp_path, **wide, settings='ignore = ["note"]')


def test_a_column_with_a_policys_name_and_amounts_is_a_resource():
    assert simple([{"local": 9}] * 2, [{"local": 1}] * 2).names.resources == ["cpu", "local"]


def test_a_plan_has_the_tables_encoding_and_one_target(tmp_path):
    machines, processes = "machine,cpu\nшлюз1,8\nшлюз2,8\n", "process,machine,cpu\nящик,шлюз1,2\n"
    cluster = tables(tmp_path, machines.encode("cp1251"), processes.encode("cp1251"), settings='encoding = "cp1251"')
    (tmp_path / "plan.csv").write_text("process,machine\nящик,шлюз2\n", "cp1251")
    assert read_solution(tmp_path / "plan.csv", cluster).tolist() == [1]
    with pytest.raises(InputError, match="'machine' and 'to' name different machines"):
        solution_of(cluster, [{"process": "ящик", "machine": "шлюз1", "to": "шлюз2"}])


def test_a_zip_file_of_tables_with_backslashes(tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for path in EXAMPLE.iterdir():
            archive.writestr(f"export\\{path.name}", path.read_bytes())
    assert read_instance(tmp_path / "export.zip").digest == read_instance(EXAMPLE).digest


def test_the_index_of_a_data_frame_is_a_column():
    machines, processes, services = (
        pd.read_csv(EXAMPLE / f"{name}.csv") for name in ("machines", "processes", "services")
    )
    indexed = machines.set_index("location"), processes.set_index(["service", "process"]), services.rename_axis("id")
    cluster = cluster_of(*indexed)
    assert cluster.digest == read_instance(EXAMPLE).digest
    assert not cluster.warnings
    with pytest.raises(InputError, match="'cpu' is there twice"):
        cluster_of(pd.concat([machines, machines["cpu"]], axis=1), processes)


@pytest.mark.parametrize("column", ["service", "apart", "together", "requires"])
@pytest.mark.parametrize("placeholder", ["<none>", "N/A", "-", "null", "\u200b"])
def test_a_placeholder_makes_no_group(column, placeholder):
    cluster = rows_on_hosts([{column: placeholder}] * 2)
    assert cluster.digest == rows_on_hosts([{}] * 2).digest
    assert not cluster.warnings


@pytest.mark.parametrize("column", ["service", "apart", "together", "requires"])
def test_a_setting_says_what_na_is(column):
    rows = [{column: "NA"}] * 2
    with pytest.raises(InputError, match=rf"row 1: {column}: 'NA' may be a name .* missing = \["):
        rows_on_hosts(rows)
    assert rows_on_hosts(rows, settings={"missing": ["NA"]}).digest == rows_on_hosts([{}] * 2).digest
    assert rows_on_hosts(rows, settings={"missing": []}).digest == rows_on_hosts([{column: "EU"}] * 2).digest


def test_a_placeholder_among_the_labels_is_no_label():
    cluster = rows_on_hosts([{"requires": "<none>"}], [{"labels": "<none>"}, {"labels": "ssd"}])
    assert cluster.names.policies == []


def test_a_service_or_a_label_that_is_declared_may_be_called_na():
    assert rows_on_hosts([{"service": "NA"}] * 2, services=[{"service": "NA", "spread": 1}]).num_services == 1
    assert rows_on_hosts([{"requires": "NA"}], [{"labels": "NA"}, {}]).names.policies == ["requires NA"]


@pytest.mark.parametrize("column", ["service", "apart", "together"])
@pytest.mark.parametrize(
    ("first", "second", "shown"), [("web", "web\u200b", r"web\\u200b"), ("caf\u00e9", "cafe\u0301", r"cafe\\u0301")]
)
def test_names_that_look_the_same_are_refused_with_their_difference(column, first, second, shown):
    with pytest.raises(InputError, match=f"row 2: {column}: '{shown}' is nearly"):
        rows_on_hosts([{column: first}, {column: second}])
