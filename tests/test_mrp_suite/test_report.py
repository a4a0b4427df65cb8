"""A campaign's report, as its paper needs it."""

import random
import re
import shutil
import subprocess

import pytest
from scipy.stats import wilcoxon

from mrp_suite.campaign.comparison import cost_table, score_table
from mrp_suite.campaign.curves import median_curve
from mrp_suite.campaign.latex import latex
from mrp_suite.campaign.published import PUBLISHED
from mrp_suite.campaign.results import Results
from mrp_suite.campaign.significance import PairedTest, Significance, corrected
from mrp_suite.campaign.tables import tables
from tests.campaigns import KNOWN, invented_campaign
from tests.commands import mrp, mrp_json
from tests.instances import needs_shared, reference_rows

B_1, B_2 = 3_400_000_000, 1_020_000_000
NAMES = ["mine", "a_b & 50% #1 {x} $~^\\", "[\u03b1]--Gavranovi\u0107", "\u6c42\u89e3\u5668", "W" * 40, '*<|>"`']


def by_name(table):
    return [dict(zip(table.full_header, row, strict=True)) for row in table.rows]


def in_bold(table):
    return {(table.rows[row][0], table.full_header[column]) for row, column in table.bold}


def test_a_row_for_each_instance_and_columns_for_each_solver(tmp_path):
    costs = {("b_1", "a"): [B_1, B_1 + 30, B_1 + 60], ("b_1", "b"): [B_1 + 20] * 3, ("b_2", "a"): [B_2, None]}
    results = Results(invented_campaign(tmp_path, costs))
    table = cost_table(results, [])
    first, second = by_name(table)
    assert [first[f"a {one}"] for one in ("mean", "sd", "best")] == ["3,400,000,030", "30", "3,400,000,000"]
    assert first["best known"] == f"{KNOWN['b_1'].best_known:,}"
    assert second["a mean"] == f"*{(B_2 + KNOWN['b_2'].original_cost) // 2:,}" and second["b mean"] == ""
    assert {title for name, title in in_bold(table) if name == "b_1"} == {"b mean", "a best"}

    scores = score_table(results, [])
    *_, sums, coverage = by_name(scores)
    assert (coverage["a mean"], coverage["b mean"]) == ("2 of 10", "1 of 10") and sums["a mean"].startswith("*")
    assert ("sum, set B", "b mean") not in in_bold(scores), "a sum over fewer instances wins nothing"
    marked = [table for table in tables(results).for_paper if "*" in str(table.rows) or "crash" in str(table.rows)]
    assert [table.title for table in tables(results).for_paper if table not in marked] == ["Setup"]


def test_one_chooses_the_solvers_and_the_published_results(tmp_path):
    invented_campaign(tmp_path, {("b_1", name): [B_1] for name in "abc"})
    assert mrp("report", tmp_path, "--solvers", "c", "a", "--published").returncode == 0
    header, _, row = (tmp_path / "report.md").read_text().splitlines()[2:5]
    assert re.findall(r"\| ([^|]+) mean", header) == ["c", "a", "SMaRT (2017)", "S41 (2012)"]
    assert "**3,331,636,980**" in row
    assert "has no run of 'd'" in mrp("report", tmp_path, "--solvers", "d").stderr


@needs_shared
def test_the_published_results_are_the_thesiss():
    for name in ("smart", "s41"):
        published = PUBLISHED[name]
        rows = [row for row in reference_rows() if row[f"{name}_mean"]]
        expected = {row["instance"]: tuple(int(row[f"{name}_{one}"]) for one in published.statistics) for row in rows}
        assert published.figures == expected


def test_the_finalists_scores_add_up_to_the_thesiss_sums():
    sums = [sum(score for (score,) in PUBLISHED[name].figures.values()) for name in ("s38", "j12", "j25", "s14")]
    assert sums == pytest.approx([0.62, 1.72, 2.60, 3.91], abs=0.011)


def sets_b_and_x(folder, solvers):
    names = [name for name in KNOWN if name[0] in "bx"]
    costs = {(name, one): [KNOWN[name].best_known + 10**6 * k for k in (1, 2, 9)] for name in names for one in solvers}
    return invented_campaign(folder, costs)


def test_the_columns_that_are_chosen_and_the_roadef_lb_scores(tmp_path):
    words = ["--columns", "worst", "mean", "--published", "smart", "j12"]
    found = mrp_json("report", sets_b_and_x(tmp_path, ["a"]), *words)["tables"]
    known = KNOWN["b_1"]
    assert list(found["Costs"][0].items())[2:6] == [
        ("a worst", known.best_known + 9_000_000),
        ("a mean", known.best_known + 4_000_000),
        ("SMaRT (2017) worst", 3_346_269_668),
        ("SMaRT (2017) mean", 3_331_636_980),
    ]
    assert found["Scores"][0]["J12 run"] == 0.916 and "J12 run" not in found["Costs"][0]
    excess = known.best_known + 4_000_000 - known.aggregate_bound
    assert found["ROADEF_LB scores"][0]["a mean"] == round(100 * excess / known.original_cost, 4)


@pytest.mark.parametrize(
    ("solvers", "published", "columns", "titles"),
    [
        (["smart"], [], ["mean", "best", "worst"], ["Costs", "Scores"]),
        (["smart"], ["s41", "s38", "j12", "j25", "s14"], ["mean", "best", "worst"], ["Scores"]),
        (["a", "b", "c"], list(PUBLISHED), ["mean"], ["Costs", "Scores"]),
    ],
    ids=["the thesis's table 5.2", "its table 5.3", "three solvers"],
)
def test_one_table_holds_them_all(solvers, published, columns, titles, tmp_path):
    code = latex(tables(Results(sets_b_and_x(tmp_path, solvers)), published, columns).for_paper)
    assert all(f"\\caption[{title}]" in code for title in titles)


def test_the_reports_own_latex_can_be_scored(tmp_path):
    results = Results(invented_campaign(tmp_path, {("b_1", "a"): [B_1], ("b_2", "a"): [B_2]}))
    (tmp_path / "costs.tex").write_text(latex([cost_table(results, [])]))
    done = mrp("score", "--table", tmp_path / "costs.tex")
    assert done.returncode == 0 and "a mean" in done.stdout, done.stderr


def test_each_bound_has_its_own_column(tmp_path):
    results = Results(invented_campaign(tmp_path, {("b_1", "a"): [B_1], ("b_2", "a"): [B_2]}))
    results.certified["b_1"] = 5
    rows = [(row["certified bound"], row["recorded bound"]) for row in by_name(cost_table(results, []))]
    assert rows == [("5", f"{KNOWN['b_1'].certified_bound:,}"), ("", f"{KNOWN['b_2'].certified_bound:,}")]


def test_our_curves_count_from_the_programs_start_and_end_at_the_limit(tmp_path):
    trace = f"seconds,best_cost\n0.5,{B_1 + 9}\n297,{B_1}\n".encode()
    results = Results(invented_campaign(tmp_path, {("b_1", "a"): [B_1]}, {("b_1", "a", 1): trace}))
    results.settings["solvers"]["a"]["command"] = "smart"
    results.settings["limit"] = 297
    curve = median_curve(results, "b_1", "a")
    assert curve.seconds.tolist() == [0, 2.5, 297] and curve.median[-1] == B_1


def test_a_users_style_and_many_solvers_leave_the_figures_readable(tmp_path):
    invented_campaign(tmp_path, {("b_1", f"s{k}"): [B_1 + k * 10**6] for k in range(11)})
    (tmp_path / "matplotlibrc").write_text("axes.formatter.use_mathtext: True\n")
    assert mrp("report", tmp_path, env={"MATPLOTLIBRC": str(tmp_path / "matplotlibrc")}).returncode == 0
    picture = (tmp_path / "figures/boxes.svg").read_text()
    assert "mathdefault" not in picture and len(set(re.findall(r"fill: (#\w{6})", picture)) - {"#ffffff"}) == 11


def crowded_campaign(folder):
    rng = random.Random(0)
    costs = {
        (name, solver): [rng.randint(known.best_known, known.original_cost) for _ in range(2)]
        for name, known in KNOWN.items()
        for solver in NAMES
    }
    costs["x_10", "mine"][0] = None
    return invented_campaign(folder, costs)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("size", ["10pt", "11pt", "12pt"])
def test_thirty_instances_and_six_solvers_fit_an_articles_pages(tmp_path, size):
    code = latex(tables(Results(crowded_campaign(tmp_path)), list(PUBLISHED)).for_paper)
    (tmp_path / "report.tex").write_text(code)
    paper = rf"\documentclass[{size}]{{article}}\begin{{document}}\input{{report.tex}}\end{{document}}"
    (tmp_path / "paper.tex").write_text(paper)
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and not re.search(rb"Overfull|too large|Missing character", done.stdout), done.stdout
    labels = re.findall(r"\\label\{(.*?)\}", code)
    assert len(set(labels)) == len(labels) == code.count(r"\begin{table")


def findings(folder, costs):
    return {row[1]: row[2] for row in Significance(Results(invented_campaign(folder, costs))).in_full().rows}


def always_ahead(names, seeds):
    leads = {"a": 0, "b": 1}
    return {
        (name, solver): [KNOWN[name].best_known + lead * seed for seed in range(1, seeds + 1)]
        for name in names
        for solver, lead in leads.items()
    }


def test_seeds_are_no_evidence_about_other_instances(tmp_path):
    assert all(one.startswith("too few") for one in findings(tmp_path / "3", always_ahead(["b_1", "b_2"], 3)).values())
    found = findings(tmp_path / "9", always_ahead(["b_1", "b_2"], 9))
    assert found["b_1"] == found["b_2"] == "a is better" and found["(all)"].startswith("too few instances")
    found = findings(tmp_path / "1", always_ahead([f"b_{n}" for n in range(1, 11)], 1))
    assert found["(all)"] == "a is better" and found["b_1"].startswith("too few runs")


def test_holms_correction():
    samples = [[*range(1, 13)], [-1, *range(2, 11)], [-5, -6, -7, 1, 2, 3, 4, 8, 9, 10]]
    alone = [wilcoxon(one).pvalue for one in samples]
    found = corrected([PairedTest("a", "b", "", "seed", one) for one in samples])
    assert [one.p for one in found] == pytest.approx([3 * alone[0], 2 * alone[1], alone[2]])


def test_equal_solvers_are_seldom_told_apart_on_any_instance():
    rng = random.Random(0)

    def family():
        return [PairedTest("a", "b", "", "seed", [rng.gauss(0, 1) for _ in range(12)]) for _ in range(10)]

    assert sum(any(one.better for one in corrected(family())) for _ in range(60)) <= 7  # 24 without the correction


def test_the_median_curve_and_its_files(tmp_path):
    costs = {("b_1", "mine"): [B_1, B_1 + 10, B_1 + 20], ("b_1", "silent"): [B_1]}
    traces = {("b_1", "mine", seed): f"seconds,best_cost\n{seed},{B_1 + 100 * seed}\n".encode() for seed in (1, 2, 3)}
    results = Results(invented_campaign(tmp_path, costs, traces))
    curve = median_curve(results, "b_1", "mine")
    original = KNOWN["b_1"].original_cost
    expected = {0: original, 1: original, 2: B_1 + 200, 3: B_1 + 200, 299: B_1 + 10}
    assert dict(zip(curve.seconds, curve.median, strict=True)) == expected
    assert median_curve(results, "b_1", "silent") is None

    files = mrp_json("report", tmp_path, "--temperatures")["figures"]
    kinds = {f"{kind}.{ending}" for kind in ("boxes", "curves", "within_gap") for ending in ("pdf", "svg")}
    assert {path.name for path in (tmp_path / "figures").iterdir()} == kinds and len(files) == len(kinds)
    picture = (tmp_path / "figures/curves.svg").read_text()
    assert "mine (its own claim)" in picture and "silent (its" not in picture


def test_temperatures_are_drawn_only_on_request(files, tmp_path):
    out = tmp_path / "out"
    mrp_json("bench", tmp_path, "--solver", "smart=smart --iterations 100", "--out", out)
    (out / "runs/smart/small/1.trace.csv").write_text("seconds,best_cost,temperature\n0,153,0\n1,112,90\n")
    for words, is_drawn in ((["--temperatures"], True), ([], False)):
        mrp_json("report", out, *words)
        assert (out / "figures/temperatures.pdf").exists() == is_drawn
