"""Draw the instances of fixtures/medium and prove their optima. Run it only to change that tier.

An instance is kept if its optimum has a short proof, the MIP agrees, and short runs of both heuristics miss it.
"""

import itertools

import heuristic
from checker import Instance, verify
from mrp_suite import generate
from mrp_suite.documents import write_document
from mrp_suite.regress import corpus
from mrp_suite.regress.failures import save_instance
from reference_mip import prove, solve_exact

SIZES = ((20, 5), (24, 6), (28, 5), (32, 6), (36, 5), (40, 5), (50, 4), (60, 4))  # processes, machines
EACH = 4
PROOF_SECONDS, MIP_SECONDS = 1.0, 5.0
SHORT_RUNS = {"smart-plus": 300_000, "smart": 30_000}


def draw(seed: int, processes: int, machines: int) -> Instance:
    knobs = {"tightness": (0.8, 0.85, 0.7)[seed % 3], "resources": 3 + seed % 2, "services": processes // 2}
    return generate(seed, processes=processes, machines=machines, move_costs=(1, 30)[seed // 2 % 2], **knobs)


def facts_if_fit(instance: Instance) -> dict | None:
    proof = prove(instance, time_limit=PROOF_SECONDS, threads=1)
    if proof.status != "optimal":
        return None
    optimum = verify(instance, proof.certificate)
    costs = (heuristic.solve(instance, algorithm=name, iterations=n, threads=1).cost for name, n in SHORT_RUNS.items())
    if any(cost.total == optimum for cost in costs):
        return None
    mip = solve_exact(instance, time_limit=MIP_SECONDS, start=proof.assignment)
    if mip.caveat or mip.lower_bound != optimum:
        return None
    return {"optimum": optimum, "solution": proof.assignment.tolist(), "reachable": True}


def main() -> None:
    index = {}
    for processes, machines in SIZES:
        drawn = (draw(seed, processes, machines) for seed in itertools.count())
        kept = ((instance, facts) for instance in drawn if (facts := facts_if_fit(instance)))
        for letter, (instance, facts) in zip("abcdefgh"[:EACH], kept, strict=False):
            name = f"m{processes}{letter}"
            save_instance(corpus.folder("medium"), name, instance)
            index[name] = facts
    write_document(corpus.folder("medium") / "optima.json", corpus.FORMAT, corpus.VERSION, {"instances": index})


if __name__ == "__main__":
    main()
