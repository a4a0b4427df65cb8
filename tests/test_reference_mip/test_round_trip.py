"""A model goes out to a solver as a file, and its solution comes back. Each solver that is installed takes part."""

import itertools
import pickle
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from importlib.util import find_spec

import highspy
import numpy as np
import pulp
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from checker import InputError, UnsupportedError, check, read_instance, read_solution
from checker.files.solver_layouts import stated_objective
from mrp_suite import generate
from reference_mip import build_model, lower_bound, prove, solve_exact, write_model
from reference_mip.aggregate import worst_cost
from tests.awkward import awkward_instance
from tests.commands import mrp_json
from tests.instances import ROOT, cluster, small, tiny_instance

CBC = shutil.which("cbc") or getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)


def by_highs(model, solution, style=0):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(model)
    highs.run()
    highs.writeSolution(solution, style)


def by_cbc(model, solution):
    subprocess.run([CBC, model, "-preprocess", "off", "-solve", "-solution", solution], capture_output=True, check=True)


def by_scip(model, solution):
    scip = import_module("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(model)
    scip.optimize()
    scip.writeBestSol(solution)


def by_gurobi(model, solution):
    gurobi = import_module("gurobipy").read(model)
    gurobi.Params.MIPGap = 0
    gurobi.optimize()
    if gurobi.SolCount:
        gurobi.write(solution)


def by_cplex(model, solution):
    cplex = import_module("cplex").Cplex(model)
    cplex.parameters.mip.tolerances.mipgap.set(0)
    cplex.solve()
    if cplex.solution.is_primal_feasible():
        cplex.solution.write(solution)


SOLVERS = {
    "HiGHS, raw": by_highs,
    "HiGHS, pretty": lambda *paths: by_highs(*paths, 1),
    "HiGHS, sparse": lambda *paths: by_highs(*paths, 4),
    "CBC": CBC and by_cbc,
    "SCIP": find_spec("pyscipopt") and by_scip,
    "Gurobi": find_spec("gurobipy") and by_gurobi,
    "CPLEX": find_spec("cplex") and by_cplex,
}


def drawn(seed):
    """An instance; a model of it, or of a part, with a row of the user's; and the costs of all that this allows."""
    rng = np.random.default_rng(seed)
    instance = awkward_instance(seed, range(2, 8), 100) if seed % 2 else tiny_instance(seed % 60)
    assume(worst_cost(instance) < 10**7)
    around = instance.original.copy()
    for _ in range(10):
        (other := around.copy())[rng.integers(len(around))] = rng.integers(instance.num_machines)
        around = other if check(instance, other).feasible else around
    processes = rng.permutation(len(around))[: rng.integers(1, 5)]
    model = build_model(instance, around=around, processes=processes)
    m, most = rng.integers(instance.num_machines), int(rng.integers(1, 4))
    model.problem += pulp.lpSum(model.x[p][m] for p in range(len(around))) <= most, "crowding"
    allowed = {}
    for targets in itertools.product(range(instance.num_machines), repeat=len(processes)):
        (other := around.copy())[processes] = targets
        if (other == m).sum() <= most and (report := check(instance, other)).feasible:
            allowed[tuple(other)] = report.cost
    return instance, model, allowed


@pytest.mark.parametrize("solver", [name for name, solve in SOLVERS.items() if solve])
@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(["lp", "mps"]))
def test_the_file_has_the_optimum_that_enumeration_finds(tmp_path_factory, solver, seed, form):
    instance, model, allowed = drawn(seed)
    folder, rows = tmp_path_factory.mktemp("trip"), model.problem.numConstraints()
    write_model(model, folder / f"model.{form}")
    assert model.problem.numConstraints() == rows
    SOLVERS[solver](str(folder / f"model.{form}"), str(solution := folder / "model.sol"))
    if not allowed:
        with pytest.raises(InputError, match="found no solution" if solution.exists() else "cannot be read"):
            read_solution(solution, instance)
        return
    optimum = min(cost.total for cost in allowed.values())
    assert allowed[tuple(read_solution(solution, instance))].total == optimum
    assert round(stated_objective(solution.read_bytes())) == optimum


@given(st.integers(0, 10**6), st.booleans())
def test_a_pickled_model_gives_the_checkers_terms_under_any_objective(seed, is_solved_first):
    _, model, allowed = drawn(seed)
    if seed % 3 == 0:
        model.problem.setObjective(model.terms["process_move"] - model.terms["load"] - model.terms["balance"] + 5)
    if not is_solved_first:
        model = pickle.loads(pickle.dumps(model))
    model.problem.solve(pulp.HiGHS(msg=False, gapRel=0))
    model = pickle.loads(pickle.dumps(model))
    if not allowed:
        with pytest.raises(InputError):
            model.assignment()
        return
    cost = allowed[tuple(model.assignment())]
    assert {name: pulp.value(term) for name, term in model.terms.items()} == cost._asdict()
    own = cost.process_move - cost.load - cost.balance + 5
    assert pulp.value(model.problem.objective) == (own if seed % 3 == 0 else min(one.total for one in allowed.values()))


def test_a_model_that_maximises_does_so_as_a_file(tmp_path):
    model = build_model(small(), around=[0, 2, 2, 1], processes=[0, 1, 2])
    model.problem.sense = pulp.LpMaximize
    model.problem.setObjective(-model.problem.objective)
    for form in ("lp", "mps"):
        write_model(model, tmp_path / f"model.{form}")
        by_highs(str(tmp_path / f"model.{form}"), str(tmp_path / "model.sol"))
        assert round(stated_objective((tmp_path / "model.sol").read_bytes())) == -98


def test_a_row_whose_number_would_be_rounded_is_not_written(tmp_path):
    model = build_model(small())
    model.problem += 1_234_567_890_123 * model.x[0][0] <= 5
    with pytest.raises(UnsupportedError, match="1,234,567,890,123"):
        write_model(model, tmp_path / "model.lp")


def test_a_cluster_and_a_start_and_a_solver_under_test_take_such_a_file(tmp_path, files):
    tables, model, solution = ROOT / "examples/cluster", tmp_path / "model.lp", tmp_path / "model.sol"
    mrp_json("exact", tables, "--write-model", model)
    by_highs(str(model), str(solution))
    optimum = prove(read_instance(tables)).cost.total
    assert mrp_json("check", tables, solution)["cost"]["total"] == optimum
    assert mrp_json("solve", tables, "--start", solution, "--iterations", 0)["cost"] == optimum
    solver = f"cbc=cp {ROOT / 'tests/solver_files/cbc_optimal.sol'} {{output}}"
    assert mrp_json("bench", tmp_path, "--solver", solver, "--out", tmp_path / "out")["statuses"] == {"ok": 1}


def test_a_relaxed_model_keeps_its_duals_under_a_row_with_fixed_variables():
    model = build_model(generate(processes=25, machines=5), relaxed=True)
    m = next(m for p in range(25) for m in range(5) if m not in model.x[p])
    model.problem += pulp.lpSum(model.x[p][m] for p in range(25)) <= 25
    model.problem.solve(pulp.HiGHS(msg=False))
    assert not model.problem.isMIP() and any(row.pi for row in model.problem.constraints())


@pytest.mark.parametrize(("machine", "bound", "value"), [(0, "upBound", 0), (1, "lowBound", 1)])
def test_a_bound_against_a_fixed_variable_leaves_no_solution(machine, bound, value):
    model = build_model(small(), around=small().original, processes=[1, 2])
    setattr(model.x[0][machine], bound, value)
    model.problem.solve(pulp.HiGHS(msg=False))
    with pytest.raises(InputError):
        model.assignment()


def test_a_wider_bound_does_not_free_a_fixed_variable_from_its_process():
    model = build_model(small(), around=small().original, processes=[1, 2])
    model.x[0][1].upBound = 1
    model.problem.setObjective(model.problem.objective - 1000 * model.x[0][1])
    model.problem.solve(pulp.HiGHS(msg=False))
    assert model.x[0][1].varValue == 0


def test_values_that_miss_a_row_by_one_in_millions_are_no_solution():
    instance = generate(processes=12, machines=3)
    model = build_model(instance)
    model.problem.solve(pulp.HiGHS(msg=False))
    total = check(instance, model.assignment()).cost.total
    model.problem += model.problem.objective <= total - 1, "better"
    with pytest.raises(InputError, match="break the row better"):
        model.assignment()
    assert total > 10**6


@pytest.mark.parametrize(
    "call",
    [
        lambda: lower_bound(cluster(), "branch-and-price", time_limit=None, iterations=50, threads=1),
        lambda: lower_bound(small(), "lp"),
        lambda: prove(cluster(), iterations=50),
        lambda: solve_exact(small()),
    ],
    ids=["branch and price", "lp", "prove", "solve_exact"],
)
def test_the_callers_own_highs_takes_any_number_of_threads_after_ours(call):
    def ours_and_then_the_callers():
        call()
        model = build_model(small())
        model.problem.solve(pulp.HiGHS(msg=False, threads=7))
        return model.assignment().tolist()

    with ThreadPoolExecutor(1) as fresh:
        assert fresh.submit(ours_and_then_the_callers).result() == [0, 2, 2, 1]


def test_a_changed_result_keeps_its_certificate():
    result = prove(small())
    assert result.certificate and result._replace(status="seen").certificate == result.certificate
