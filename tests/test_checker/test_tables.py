"""A cluster's tables: the instance accepts exactly the plans that they allow, however they were saved."""

import itertools
import shutil
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import InputError, check, cluster_of, read_instance, read_solution, solution_of, write_plan
from mrp_suite import explain
from mrp_suite.wording.obstacles import obstacles
from tests.instances import ROOT

EXAMPLE = ROOT / "examples/cluster"
AMOUNTS = st.sampled_from(["0", "0.1", "0.2", "0.3", "1.5"])


@st.composite
def tables(draw):
    names = ["a", "b", "c"]
    machines = [
        {
            "machine": name,
            "cpu": draw(st.sampled_from(["0.3", "1.8", "4"])),
            "disk": draw(st.sampled_from(["0.6", "4"])),
            "location": draw(st.sampled_from("xy")),
            "neighbourhood": draw(st.sampled_from("nnm")),
            "state": draw(st.sampled_from(["", "", "cordon", "drain"])),
        }
        for name in names
    ]
    processes = [
        {
            "process": f"p{p}",
            "machine": draw(st.sampled_from(names)),
            "cpu": draw(AMOUNTS),
            "disk": draw(AMOUNTS),
            "service": ("web", "db", draw(st.sampled_from(["", "web"])), "")[p],
            "pinned": draw(st.sampled_from(["", "", "", "yes"])),
        }
        for p in range(4)
    ]
    services = [{"service": "web", "spread": draw(st.integers(0, 2)), "depends_on": draw(st.sampled_from(["", "db"]))}]
    return machines, processes, services, {"transient": draw(st.sampled_from([[], ["disk"]]))}


def is_allowed(machines, processes, services, options, plan):
    """The tables' meaning, in their own words."""
    at, named = list(zip(processes, plan, strict=True)), {row["machine"]: row for row in machines}
    for row, to in at:
        moves = to != row["machine"]
        if named[to]["state"] == "drain" or (moves and (row["pinned"] or named[to]["state"] == "cordon")):
            return False
    for name, resource in itertools.product(named, ("cpu", "disk")):
        held = resource in options["transient"]
        used = sum(Fraction(row[resource]) for row, to in at if to == name or (held and row["machine"] == name))
        if used > Fraction(named[name][resource]):
            return False
    web, db = ([named[to] for row, to in at if row["service"] == service] for service in ("web", "db"))
    is_near = {row["neighbourhood"] for row in web} <= {row["neighbourhood"] for row in db}
    is_spread = len({row["location"] for row in web}) >= services[0]["spread"]
    return len({row["machine"] for row in web}) == len(web) and is_spread and (is_near or not services[0]["depends_on"])


@settings(max_examples=60)
@given(tables())
def test_the_instance_accepts_exactly_the_plans_that_the_tables_allow(drawn):
    cluster, exists = cluster_of(*drawn), False
    for plan in itertools.product("abc", repeat=4):
        solution = solution_of(cluster, [{"process": f"p{p}", "machine": to} for p, to in enumerate(plan)])
        allowed = is_allowed(*drawn, plan)
        assert check(cluster, solution).feasible == allowed == (not explain(cluster, solution))
        exists |= allowed
    assert not (exists and obstacles(cluster)), "a plain reason is a proof"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "cluster")


SAVED_AS = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
    "tabs in UTF-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "a title, spaces and empty rows": lambda text: ("Our cluster\n\n" + text.replace(",", " , ") + ",,\n").encode(),
    "capitals": lambda text: (text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2]).encode(),
}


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


def simple(machines=({}, {}), processes=({}, {}), unit=1, **more):
    return cluster_of(
        [{"machine": f"pm_{m}", "cpu": 8 * unit, **row} for m, row in enumerate(machines)],
        [{"process": f"vm_{p}", "machine": "pm_0", "cpu": 2.5 * unit, **row} for p, row in enumerate(processes)],
        **more,
    )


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


@pytest.mark.parametrize("name", ["=1+1", "007", "1e5", "2024-01-02", "'quoted", 'a "b", c', "Größe", "-x"])
def test_a_name_stays_text_and_comes_back(tmp_path, name):
    cluster = simple([{}, {"machine": name}], [{"process": name}, {}])
    write_plan(tmp_path / "plan.csv", cluster, [1, 0])
    assert (tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()[1][0] not in "=+-@0123456789"
    assert read_solution(tmp_path / "plan.csv", cluster).tolist() == [1, 0]


def test_a_plan_may_list_only_the_moves(tmp_path):
    (tmp_path / "plan.csv").write_text("Why;Machine;Process\nbusy;pm_1;vm_1\n")
    assert read_solution(tmp_path / "plan.csv", simple()).tolist() == [0, 1]
