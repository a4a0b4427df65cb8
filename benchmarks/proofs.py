"""Certified optima beside HiGHS and CP-SAT, which certify nothing: `proofs.py COUNT PROCESSESxMACHINES:SECONDS...`.

Ours is the search of `mrp exact --certificate`. The others get the same IP and both cores. CP-SAT runs in the Python
that the variable ORTOOLS_PYTHON names, as OR-Tools brings a HiGHS of its own; without that variable it is left out.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from checker import Instance
from mrp_jit.cores import cores
from mrp_jit.stopping import stop_after
from mrp_suite import exact, generate
from mrp_suite.cli.compile import compile_all
from reference_mip import write_model
from reference_mip.model import Model
from reference_mip.search_state import SearchState
from reference_mip.solvers import backend
from reference_mip.solvers.search import claimed_bound

_CP_SAT = """
import sys, time
from ortools.linear_solver.python import model_builder
model, solver = model_builder.Model(), model_builder.Solver("sat")
model.import_from_mps_file(sys.argv[1])
for variable in model.get_variables():  # all are whole once the assignment is
    variable.is_integral, variable.upper_bound = True, min(variable.upper_bound, 2.0**33)
solver.set_time_limit_in_seconds(float(sys.argv[2]))
solver.set_solver_specific_parameters(f"num_workers:{sys.argv[3]} mip_max_bound:1e10 absolute_gap_limit:0.5")
began = time.monotonic()
if solver.solve(model) == model_builder.SolveStatus.OPTIMAL:
    print(time.monotonic() - began, round(solver.objective_value))
"""

Closed = tuple[float, int] | None  # seconds and the optimum


def ours(instance: Instance, seconds: float) -> Closed:
    result = exact(instance, time_limit=seconds, certified=True)
    return (result.seconds, result.lower_bound) if result.status == "optimal" and result.seconds <= seconds else None


def highs(instance: Instance, seconds: float) -> Closed:
    began, state = time.monotonic(), SearchState(instance)
    state.start_from()
    stop = stop_after(None, None).or_when(state.is_closed)
    bound = claimed_bound(state, stop, Model(instance), backend.HIGHS, began + seconds)
    is_closed = bound >= state.upper_bound or state.is_closed()
    return (time.monotonic() - began, state.upper_bound) if is_closed else None


def cp_sat(instance: Instance, seconds: float) -> Closed:
    with tempfile.TemporaryDirectory() as folder:
        write_model(instance, path := Path(folder, "model.mps"))
        argv = [os.environ["ORTOOLS_PYTHON"], "-c", _CP_SAT, str(path), str(seconds), str(cores())]
        words = subprocess.run(argv, stdout=subprocess.PIPE, check=True).stdout.split()
    return (float(words[0]), int(words[1])) if words else None


def summary(runs: list[Closed], seconds: float) -> str:
    times = [run[0] if run else seconds for run in runs]
    return f"{sum(map(bool, runs))}, median {median(times):.2f} s, in all {sum(times):.0f} s"


def main(count: int, sizes: list[str]) -> None:
    compile_all()
    peers = [highs] + [cp_sat] * ("ORTOOLS_PYTHON" in os.environ)
    print("| size | limit | ours, verified |", *(f"{p.__name__} |" for p in peers))
    for size, limit in (run.split(":") for run in sizes):
        (processes, machines), seconds = map(int, size.split("x")), float(limit)
        instances = [generate(seed, processes=processes, machines=machines) for seed in range(count)]
        rows = [[ours(one, seconds), *(peer(one, seconds) for peer in peers)] for one in instances]
        own, *others = (summary(list(column), seconds) for column in zip(*rows, strict=True))
        print(f"| {size} | {limit} s | {own} |", *(f"{text} |" for text in others), flush=True)
        for seed, row in enumerate(rows):
            if len({run[1] for run in row if run}) > 1:
                print(f"  seed {seed}: the optima differ: {row}")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(int(sys.argv[1]), sys.argv[2:])
