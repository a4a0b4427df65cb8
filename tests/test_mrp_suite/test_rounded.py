"""Tables with more digits than an instance holds are judged in their own amounts."""

import itertools
import math
import random
from decimal import Decimal

import pytest

import mrp_suite
from checker import InputError, Move, UnsupportedError, check, cluster_of, replay, solution_of, verify
from reference_mip import prove
from tests.commands import mrp, mrp_json
from tests.tables import MACHINES, Meaning, drawn_tables, folder_of

HALF = 2**35


def drawn(seed):
    """Many sums meet their capacity but for a hair."""
    rng = random.Random(seed)
    while True:
        machines, processes, *rest = drawn_tables(lambda *options: rng.choice(options))
        keys = rng.choice([["cpu"], ["cpu", "disk", "move_cost"]])
        for row in rng.choice([machines, processes, machines + processes]):
            for key in [key for key in keys if row.get(key) not in (None, "", "0")]:
                row[key] = str(Decimal(row[key]) + rng.choice([-1, 0, 1]) * Decimal("1e-13"))
        try:
            cluster = cluster_of(machines, processes, *rest)
        except InputError:
            continue
        if cluster.rounded:
            return cluster, Meaning(machines, processes, *rest)


def solution(cluster, at):
    return solution_of(cluster, [{"process": f"p{p}", "machine": name} for p, name in enumerate(at)])


def costs_of_feasible(cluster, meaning):
    """By the checker, which must agree with the tables' meaning. Two terms are each rounded up."""
    costs = []
    for at in itertools.product(MACHINES, repeat=4):
        report = check(cluster, solution(cluster, at))
        assert report.feasible == meaning.allows(at)
        if report.feasible:
            assert 0 <= report.cost.total - math.ceil(meaning.cost(at) * cluster.names.cost_scale) <= 1
            assert check(cluster.loosened, solution(cluster, at)).cost.total <= report.cost.total
            costs.append(report.cost.total)
    return costs


@pytest.mark.parametrize("seed", range(40))
def test_every_verdict_and_bound_holds_for_the_tables(seed):
    cluster, meaning = drawn(seed)
    least = min(costs_of_feasible(cluster, meaning), default=math.inf)
    for run in (mrp_suite.solve, mrp_suite.exact, mrp_suite.bound):
        result = run(cluster, time_limit=60)
        assert (math.inf if result.lower_bound is None else result.lower_bound) <= least
        assert not result.certificate or verify(cluster, result.certificate) == result.lower_bound
        if result.cost:
            report = check(cluster, result)
            assert report.feasible and report.cost == result.cost
            assert result.status == "feasible" or result.cost.total == least
            found = mrp_suite.order(cluster, result)
            assert not found.found or replay(cluster, found.moves).feasible


def bytes_of(path, more, **options):
    machines = [{"machine": f"h{m}", "mem": 2 * HALF, "state": "drain" * (m == 0)} for m in range(2)]
    processes = [{"process": p, "machine": m, "mem": HALF + n} for p, m, n in (("a", "h0", -3), ("b", "h1", more))]
    (path / "plan.csv").write_text("process,machine\na,h1\n")
    return folder_of(path, machines, processes, (), options)


@pytest.mark.parametrize("goal", ["safety", "repair", "even"])
def test_needs_that_fit_to_the_byte(tmp_path, goal):
    folder = bytes_of(tmp_path, 3, goal=goal)
    for words in (["check", folder, tmp_path / "plan.csv", "--html", tmp_path / "page"], ["info", folder]):
        done = mrp(*words)
        assert (done.returncode, done.stderr.count("warning")) == (0, 0) and "No feasible" not in done.stdout
    files = ["-o", tmp_path / "out.csv", "--certificate", tmp_path / "proof.json"]
    assert mrp_json("exact", folder, *files)["status"] in ("optimal", "feasible")
    assert mrp("solve", folder, "--steps", tmp_path / "steps.csv", *files).returncode == 0
    assert mrp_json("check", folder, tmp_path / "steps.csv", "--certificate", tmp_path / "proof.json")["feasible"]
    assert (tmp_path / "out.csv").read_text() == "process,machine,from\na,h1,h0\nb,h1,\n"


def test_one_byte_too_many(tmp_path):
    folder = bytes_of(tmp_path, 4)
    (violation,) = mrp_json("check", folder, tmp_path / "plan.csv", status=1)["violations"]
    assert (violation["usage"], violation["excess"]) == (2 * HALF + 1, 1)
    done = mrp("exact", folder)
    assert done.stdout.startswith("INFEASIBLE") and f"{2 * HALF + 1:,} needed" in done.stdout


def test_a_cost_by_the_byte_and_a_step_that_is_one_byte_too_full():
    machines = [{"machine": m, "mem": 2 * HALF, "mem_safety": HALF} for m in "gh"]
    processes = [{"process": "a", "machine": "g", "mem": HALF - 6}, {"process": "b", "machine": "h", "mem": HALF + 7}]
    cluster = cluster_of(machines, processes, settings={"load": {"mem": 1}})
    assert check(cluster, cluster.original).cost.total == 7 * cluster.names.cost_scale
    fault = replay(cluster, [Move(1, 0, 0, 1), Move(1, 1, 1, 0)]).fault
    assert fault.usage * cluster.names.units[0] == 2 * HALF + 1
    with pytest.raises(UnsupportedError, match="rounded.*mrp_suite.exact"):
        prove(cluster)
