"""Other people's tables of results: their forms are read, and no one is accused on a guess."""

import random
import sys
from itertools import product

import openpyxl
import pytest
import xlwt

from checker import InputError
from checker.official import OFFICIAL
from mrp_suite.scoring.table import ResultTable
from tests.commands import mrp, mrp_json
from tests.papers import WRITERS, Results

B_2, B_4, A1_3 = 1_020_000_001, 4_680_000_001, 583_100_001
OURS = {"ours": {"b_2": B_2, "b_4": B_4}}


def figures(path, **stated):
    return {one.title: {e.known.name: e.value for e in one.entries} for one in ResultTable(path, **stated).columns}


def roles(path, *words, status=0):
    return {
        one["column"]: one["taken_for"] for one in mrp_json("score", "--table", path, *words, status=status)["columns"]
    }


@pytest.mark.parametrize(
    "text",
    [
        f"inst,ours,t\nb_2,{B_2},300\n\ninst,t,ours\nb_4,300,{B_4}\n",
        f"inst,ours\nb_2,{B_2}\ninst,ours\nb_4,{B_4}\n",
        f"inst,ours,time\n-,-,s\nb_2,{B_2},300\nb_4,{B_4},300\n",
        f"inst ours\nSet B\nb_2 {B_2}\nSet B\nb_4 {B_4}\n",
        f"inst;ours;CPU;;inst;ours;CPU\nB2;{B_2};300;;B4;{B_4};300\n",
        f"solver,b_2,b_4,total\nours,{B_2},{B_4},{B_2 + B_4}\ntime,300,300,600\n",
        f"       b_2 b_4\nours {B_2} {B_4}\n",
        f"solver,b_2,b_4\nours,{B_2},{B_4}\nTotal,{B_2},{B_4}\n",
        f"solver,b_2\nours,{B_2}\nsolver,b_4\nours,{B_4}\n",
        f"inst,file,ours\nb_2,model_b_2.txt,{B_2}\nb_4,model_b_4.txt,{B_4}\n",
        f"inst,ours,Improvement\nb_2,{B_2},7\nb_4,{B_4},4529576379\n",
        f"inst,ours,Mejora\nb_2,{B_2},4161493829\nb_4,{B_4},4529576379\n",
        "inst\tours\tPtje\nB_2\t1.020.000.001\t-0,099\nB_4\t4.680.000.001\t1,036\n",
        f"inst,ours\nb_2,-{B_2}\nb_4,\u2212{B_4}\n",
        f"inst,ours\nb_2,0hard/-{B_2}soft\nb_3,-4hard/-7soft\nb_4,0hard/-{B_4}soft\n",
        "Inst ours\nb_2 1 020 000 001\nb_4 4 680 000 001\n",
        "Inst Time ours Gap\nb_2 300 1 020 000 001 0,1\nb_4 1 200 4 680 000 001 -0,2\n",
    ],
)
def test_the_forms(table, text):
    assert figures(table(text)) == OURS


def test_a_second_header_gives_its_own_titles(table):
    text = f"inst|mean|rival|LB\na1_3|{A1_3}|{A1_3}|583005700\n\ninst|mean|LB\nb_2|{B_2}|1015153860\n"
    assert roles(table(text)) == {"mean": "costs", "rival": "costs", "LB": "bounds"}
    assert figures(table(text))["rival"] == {"a1_3": A1_3}


def test_two_tables_of_the_same_instances_stay_apart(table):
    text = f"At 60 s\ninst,ours\nb_2,{B_2}\nAt 300 s\ninst,ours\nb_2,{B_2 - 5}\n"
    assert figures(table(text)) == {"ours": {"b_2": B_2}, "ours (2)": {"b_2": B_2 - 5}}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "inst,CPLEX\nb_2,1015153860\nb_4,4677767120\n",
            "line 2: CPLEX: .* unclear .* --costs CPLEX or --bounds CPLEX",
        ),
        ("b_2,1015153860\n", "unclear .* --costs 'column 2'"),
        ("inst,Ganancia\nb_2,4161493829\na1_3,57000000\n", "line 3: .* unclear"),
        ("Lower bounds\ninst,best\nb_2,1015153860\n", "unclear"),
        (f"inst,LB\nb_2,{B_2}\nb_4,{B_4}\n", "impossible as a lower bound, but it is unclear"),
        ("inst,best\nb_2,-900000001\n", "unclear"),
        (f"inst mean best LB\nb_2 {B_2} {B_2} 1015153860\nb_4 {B_4} 4677767120\n", "line 3: .* shorter"),
        ("Inst Mean Best\na2_1 391 189 190 198\n", "line 2: .* in more than one way"),
        ("Inst Mean Best\nb_2 1 020 000 001 7\n", "line 2: .* in no way"),
        ("solver,b_2,b_4\nours,1,020,000,001,7\n", "line 2: 6 fields, but the header has 3"),
    ],
)
def test_what_is_unclear_is_asked_about(table, text, words):
    with pytest.raises(InputError, match=words):
        ResultTable(table(text))


def test_the_user_says_what_the_columns_are(table):
    path = table(f"inst,CPLEX,time,LB\nb_2,1015153860,{B_2},{B_2}\n")
    assert mrp("score", "--table", path).returncode == 2
    assert roles(path, "--bounds", "cplex", "--costs", 3) == {"CPLEX": "bounds", "time": "costs", "LB": "nothing"}
    assert roles(path, "--costs", "CPLEX", status=1)["CPLEX"] == "costs"
    assert "no column 'ours' of figures; it has 'CPLEX'" in mrp("score", "--table", path, "--costs", "ours").stderr
    assert "among --costs too" in mrp("score", "--table", path, "--costs", "LB", "--bounds", 4).stderr
    assert mrp("score", "b_2", "--cost", B_2, "--costs", 2).returncode == 2


@pytest.mark.parametrize(
    "text", [f"inst,ours\nb_2,{B_2}\nb_4,4677767120\n", "inst,best cost\nb_4,4677767120\n", f"inst,LB\nb_2,{B_2}\n"]
)
def test_what_is_clearly_impossible_is_still_said(table, text):
    assert mrp("score", "--table", table(text)).stdout.startswith("IMPOSSIBLE  1 of")


def test_zeros_at_the_end_count_as_rounding(table):
    text = "inst,LB,cost\na1_1,44307000,44306000\na1_3,583007000,583004000\na2_2,600000000,600000000\n"
    found = mrp_json("score", "--table", table(text), status=1)["results"]
    assert [one["possible"] for one in found] == [True, False, True, True, False, False]
    assert not any(one["new_record"] or one["optimal"] for one in found)
    assert "a bound, if rounded" in mrp("score", "--table", table(text)).stdout


def test_a_dropped_sign_is_mentioned(table):
    done = mrp("score", "--table", table(f"inst,ours\nb_2,-{B_2}\n"))
    assert "its sign is dropped" in done.stdout and not done.stderr


@pytest.mark.parametrize("seed", range(40))
def test_true_figures_are_never_called_impossible_whatever_their_titles(table, seed):
    rng = random.Random(seed)
    kinds = [
        lambda known: rng.randint(known.best_known, known.original_cost),
        lambda known: known.aggregate_bound,
        lambda known: known.original_cost - known.competition_best,
        lambda known: known.competition_best - known.original_cost,
        lambda known: known.competition_best - known.aggregate_bound,
        lambda known: rng.randint(1, 300),
    ]
    lines = []
    for _ in range(2):
        columns = rng.sample(kinds, rng.randint(1, 3))
        lines.append(",".join(["Instanz", *(f"Spalte {rng.randrange(99)}" for _ in columns)]))
        lines += [",".join([one.name, *(str(kind(one)) for kind in columns)]) for one in rng.sample(OFFICIAL, 10)]
    assert mrp("score", "--table", table("\n".join(lines))).returncode in (0, 2)


ROWS = [
    ["Results"],
    [],
    ["", "Instance", "ours", "CPU"],
    ["", "B2", float(B_2), 299.125],
    ["", "B4", "4 680 000 001", 3],
]


def new_workbook(path, rows=ROWS):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("runs")
    for row in rows:
        sheet.append(row)
    book.save(path)
    return path


def old_workbook(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("runs")
    for number, row in enumerate(ROWS):
        for place, value in enumerate(row):
            sheet.write(number, place, value)
    book.save(path)
    return path


@pytest.mark.parametrize("workbook", [new_workbook, old_workbook])
def test_a_workbook(tmp_path, workbook, monkeypatch):
    path = workbook(tmp_path / "results")
    assert figures(path) == OURS
    (tmp_path / "cut").write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="cut: .*damaged"):
        ResultTable(tmp_path / "cut")
    for library in ("openpyxl", "xlrd"):
        monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match="the extra 'workbooks'"):
        ResultTable(path)


def test_a_fault_in_a_workbook_names_its_sheet_and_a_vast_one_is_refused(tmp_path):
    with pytest.raises(InputError, match="sheet 'runs', row 6: ours: 'soon'"):
        ResultTable(new_workbook(tmp_path / "results", [*ROWS, ["", "B5", "soon"]]))
    with pytest.raises(InputError, match="cells is too much"):
        ResultTable(new_workbook(tmp_path / "results", [{16_000: 1}] * 100))


def verdict(path):
    """The exit status, and the costs that were read."""
    try:
        entries = [entry for column in ResultTable(path).columns for entry in column.entries]
    except InputError:
        return 2, []
    return int(not all(one.may_be_cost for one in entries)), sorted((one.known.name, one.value) for one in entries)


@pytest.mark.parametrize("writer", WRITERS)
def test_a_planted_cost_never_passes_and_true_ones_are_read(tmp_path, writer):
    for seed, has_plant in product(range(30), [False, True]):
        results = Results(seed, has_plant)
        written = WRITERS[writer](results)
        (tmp_path / "table").write_bytes(written if isinstance(written, bytes) else written.encode())
        status, costs = verdict(tmp_path / "table")
        may_be_refused = has_plant or writer == "to_string"  # whose single spaces also stand within its titles
        assert (status, costs) == (has_plant, results.costs()) or (status == 2 and may_be_refused), (seed, written)


LOW = 4_600_000_001  # on b_4


def latex(body):
    table = "\\begin{tabular}{lrrr}\n" + body + "\n\\end{tabular}"
    return "\\documentclass{article}\\begin{document}\n" + table + "\\end{document}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"inst,ours\nb_2,{B_2}\nb_4 (rerun),{LOW}\n", r"line 3: 'b_4 \(rerun\)' is no official instance"),
        (f"inst,ours\nfourth,{LOW}\nb_2,{B_2}\n", "line 2: 4,600,000,001 may be an impossible cost.* no official"),
        (f"inst,ours\nb_2,{B_2}\n,{LOW}\n", "line 3: .* may be an impossible cost"),
        (f"inst,ours\nb_2,{B_2}\nOn b_4 we reach {LOW}.\n", "line 3: .* stands in text"),
        (f"inst,mean (best)\nb_4,{B_4} ({LOW})\n", "stands in a note on a figure"),
        (f"inst,ours,best at time limit\nb_4,{B_4},{LOW}\n", "may be an impossible cost, but it is unclear"),
        (f"inst,ours,theirs\nb_4,{B_4},4.6G\n", "theirs: '4.6G' may be an impossible cost"),
        (f'inst,ours,note\nb_2,{B_2},"2 cores\nb_4,{LOW},\n', "line 2: a quote opens here"),
        (f"inst  ours        theirs\nb_2               {B_2}\n", "line 2: it is shorter than the header"),
        (f"| inst | ours |\n|---|---|\n| b_4 | {B_4} | {LOW} |\n", "line 3: it has more cells than the header"),
        (latex(rf"inst & ours & gap & theirs \\ b\_4 & {B_4} & 5% & {LOW} \\"), "line 3: a % after a figure"),
        (latex(rf"inst & ours \\ b\_2 & {B_2} \\ b\_4 & \ourbest \\"), "ourbest' is not a cost"),
        (latex(rf"inst & ours \\ b\_2 & \textbf{{{B_2} \\"), "this is not whole LaTeX"),
        (f"inst;Mittel \u00b1 s\nb_2;{B_2}\n".encode("cp1252"), "line 1: it is not utf-8 text"),
    ],
)
def test_a_figure_that_is_not_read_and_may_be_impossible_is_asked_about(tmp_path, text, words):
    (tmp_path / "table").write_bytes(text if isinstance(text, bytes) else text.encode())
    with pytest.raises(InputError, match=words):
        ResultTable(tmp_path / "table")


def test_what_is_not_scored_is_shown(table):
    text = f"inst,mean \u00b1 sd\nb_2,{B_2} \u00b1 70000\nb_4,{B_4} \u00b1 3\nTotal,{B_2 + B_4}\n"
    found = mrp_json("score", "--table", table(text))
    assert [one["cost"] for one in found["results"]] == [B_2, B_4]
    assert [(one["where"], one["taken_for"]) for one in found["unscored"]] == [
        ("line 2", "a note on a figure"),
        ("line 4", "a sum"),
    ]


def test_merged_titles_say_what_the_columns_under_them_hold(table):
    header = r" & \multicolumn{2}{c}{Lower bound} & Ours \\ inst & LP & best & best \\"
    text = latex(header + rf"b\_4 & 4677767120 & 4677769000 & \pair{{{B_4}}}{{12}} \\")
    assert roles(table(text)) == {"Lower bound LP": "bounds", "Lower bound best": "bounds", "Ours best": "costs"}
    assert figures(table(text))["Ours best"] == {"b_4": B_4}


def test_a_row_for_each_seed_or_kind_of_figure(table):
    text = f"inst,seed,cost\nb_2,1,{B_2}\nb_2,2,{B_2}\nb_4,1,{B_4}\nb_4,2,{B_4}\n"
    sums = mrp_json("score", "--table", table(text))["sums"]
    assert [(one["row"], one["instances"]) for one in sums] == [("seed 1", 2), ("seed 2", 2)]
    text = f"inst,kind,value\nb_4,ours,{B_4}\nb_4,LB,4677767120\nb_4,time,300\n"
    assert roles(table(text)) == {"kind": "nothing", "value": "costs", "value LB": "bounds", "value time": "nothing"}


def test_a_formula_that_was_never_worked_out_and_a_vast_merged_range_are_refused(tmp_path):
    with pytest.raises(InputError, match="sheet 'runs', cell C6: its formula was never worked out"):
        ResultTable(new_workbook(tmp_path / "results", [*ROWS, ["", "B5", "=C4"]]))
    book = openpyxl.Workbook()
    book.active.merged_cells.add("A1:XFD99999")
    book.save(tmp_path / "merged")
    with pytest.raises(InputError, match="cells is too much"):
        ResultTable(tmp_path / "merged")
