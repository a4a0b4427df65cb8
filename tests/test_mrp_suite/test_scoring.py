"""Reported costs against the record book, by name and as tables."""

from fractions import Fraction

import pytest

from checker import InputError
from checker.official import OFFICIAL
from mrp_suite.scoring.names import official_named
from mrp_suite.scoring.table import ResultTable
from tests.commands import mrp, mrp_json
from tests.instances import ROOT, needs_shared, official_files

A2_2 = official_named("a2_2")


@pytest.mark.parametrize(
    ("text", "name"),
    [("B_1", "b_1"), ("B-01", "b_1"), ("b10", "b_10"), ("A1.4", "a1_4"), ("a_2_2", "a2_2"), ("model_x_09.txt", "x_9")],
)
def test_names(text, name):
    assert official_named(text).name == name


def test_a_name_will_do_and_a_cost_below_the_certified_bound_is_impossible():
    assert not mrp_json("score", "a1_1", "--cost", 44_306_400, status=1)["possible"]
    assert mrp("score", "a2_2", "--cost", 600_000_000).stdout.startswith("IMPOSSIBLE")
    found = mrp_json("score", "a1_1", "--cost", 44_306_501)
    assert (found["roadef_score"], found["lower_bound"], found["optimal"]) == (0, 44_306_390, True)
    assert [mrp_json("score", "A2-2", "--cost", A2_2.best_known - less)["new_record"] for less in (0, 1)] == [
        False,
        True,
    ]
    assert mrp("score", "b_11", "--cost", 1).returncode == 2


@pytest.mark.parametrize(
    "text",
    [
        'instance,ours,mean\nB_1,"3,339,186,879","3,400,000,000.5"\nx_8,"42,674",-\n',
        "Results\n\nInstanz;ours;mean\nB-01;3.339.186.879;3.400.000.000,5\nX-08;42.674;\nSumme;3;4\n",
        "| | ours | mean |\n|---|--:|--:|\n| b1 | **3339186879** | 3400000000.5 |\n| x8 | 42674 | NA |\n",
        "\\begin{tabular}{lrr}\\hline\n & ours & mean \\\\\nB\\_1 & \\textbf{3\\,339\\,186\\,879} & 3400000000.5 \\\\\n"
        "$X_{8}$ & 42\\,674 & -- \\\\\n\\end{tabular}",
        "name  ours           mean\nb_1   3 339 186 879  3 400 000 000.5\nx_8   42 674         -\n",
        "mean\tours\tinstance\n3400000000.5\t3339186879\tb_1\n\t42674\tx_8\n",
        "ours mean\nb_1 3,339,186,879 3,400,000,000.5\nx_8 42,674 -\n",
        ",instance,ours,time (s),mean,t\n0,b_1,3339186879,300,3400000000.5,12\n1,x_8,42674,300,,7\n",
    ],
)
def test_the_forms_of_a_table(table, text):
    columns = ResultTable(table(text)).columns
    found = {one.title: {entry.known.name: entry.value for entry in one.entries} for one in columns}
    assert found == {"ours": {"b_1": 3_339_186_879, "x_8": 42_674}, "mean": {"b_1": Fraction(6_800_000_001, 2)}}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("instance,cost\nb_1,3,339,186,879\n", "line 2: 5 fields, but the header has 2"),
        ("b_1,3,339,186,879\n", "no column of costs"),
        ("b_1,3339186879\nb_11,3339186880\n", "line 2: 'b_11' is no official instance"),
        ("b_1,3339186879\nb_2,soon\n", "line 2: column 2: 'soon' is not a cost"),
        ("b_1,b_2,3339186879,1015553800\n", "line 1: it names several instances"),
        ("a2_1;198.000\n", "is ambiguous"),
        ("", "no row names an official instance"),
    ],
)
def test_a_table_that_is_not_clear(table, text, words):
    with pytest.raises(InputError, match=words):
        ResultTable(table(text))


def test_the_published_costs_sum_as_in_the_literature(table):
    rows = "".join(f"{known.name},{known.competition_best},{known.best_published}\n" for known in OFFICIAL[:20])
    expected = [("A", 10, 0), ("B", 10, 0), ("A", 10, -16.264), ("B", 10, -0.635)]
    sums = mrp_json("score", "--table", table(f"instance,winners,least\n{rows}"))["sums"]
    assert [(one["set"], one["instances"], round(one["roadef_score"], 3)) for one in sums] == expected


def test_what_cannot_be_is_flagged_and_what_is_rounded_is_not(table):
    text = "instance,cost,lower bound\na1_1,4.43E+07,44306390\na1_3,583005716,583005918\n"
    found = mrp_json("score", "--table", table(text), status=1)
    assert [one["possible"] for one in found["results"]] == [True, False, True, False]
    assert not any(one["new_record"] for one in found["results"]) and found["sums"][0]["instances"] == 1
    assert "above a known solution" in mrp("score", "--table", table(text)).stdout


@needs_shared
def test_check_and_info_show_the_records_and_another_original_draws_a_warning(tmp_path):
    (model, _), (best,) = official_files("a1_1"), (ROOT / "records").glob("a1_1_*")
    found = mrp_json("check", model, best)
    assert (found["best_known"], found["certified_bound"], found["optimal"]) == (44_306_501, 44_306_501, True)
    assert "The solution is optimal" in mrp("check", model, best).stdout
    assert mrp_json("info", official_files("a2_2")[0])["certified_bound"] == A2_2.certified_bound
    (tmp_path / "lone").write_bytes(model.read_bytes())
    assert "looks like a1_1" in mrp("check", tmp_path / "lone", best, best).stderr
