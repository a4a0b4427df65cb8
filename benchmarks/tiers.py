"""Solvers on the lab's tiers: `tiers.py TIER:SECONDS:EVERY... -- SOLVER...` runs one instance in EVERY."""

import sys
from contextlib import closing
from functools import partial
from statistics import mean

from mrp_jit.cores import cores
from mrp_suite import corpus
from mrp_suite.campaign.local import run_here
from mrp_suite.campaign.plan import threads_of
from mrp_suite.programs.runner import Files, Job
from mrp_suite.programs.verdicts import judge
from mrp_suite.regress.solvers import Standard

_GRACE = 2.0


def main(tiers: list[str], solvers: list[str]) -> None:
    print("| tier | solver | optima | mean gap | failed |")
    for tier, seconds, every in (word.split(":") for word in tiers):
        cases = corpus(tier)[:: int(every)]
        for solver in solvers:
            job = Job(solver, 1, float(seconds), _GRACE, threads_of(solver, min(2, cores())))
            with closing(run_here([(case, job, partial(Files.of, case.instance)) for case in cases], cores())) as runs:
                trials = [
                    Standard().judge(case, judge(case.instance, job, done), done.seconds) for case, (done, _) in runs
                ]
            gaps = [trial.gap for trial in trials if trial.gap is not None]
            reached = f"{sum(trial.cost == trial.case.optimum for trial in trials)} of {len(trials)}"
            print(
                f"| {tier} | {solver} | {reached} | {mean(gaps or [0]):.3f} | {len(trials) - len(gaps)} |", flush=True
            )


if __name__ == "__main__":
    if "--" not in sys.argv:
        sys.exit(__doc__)
    main(sys.argv[1 : sys.argv.index("--")], sys.argv[sys.argv.index("--") + 1 :])
