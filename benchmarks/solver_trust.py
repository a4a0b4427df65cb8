"""How often each solver's own bound is above the certified optimum: `solver_trust.py COUNT LARGEST...`.

The instances are tiny ones with their amounts raised to about LARGEST, and generated ones of 20 processes.
"""

import sys

import pulp

from checker import Instance, UnsupportedError, verify
from mrp_suite import generate
from mrp_suite.lab.tiny import wide_instance
from reference_mip import exact, prove
from reference_mip.incumbent import Incumbent
from reference_mip.mip import trust
from reference_mip.mip.model import Model


def draw(seed: int, largest: int) -> Instance:
    if seed % 2:
        return generate(seed, processes=20, machines=4, magnitude=largest // 2)
    return wide_instance(seed, min(2 * largest, 2**32 - 1))


def is_wrong(instance: Instance, optimum: int, solver: str) -> bool:
    try:
        model = Model(instance)
    except UnsupportedError:
        return False
    incumbent = Incumbent(model.rules)
    return min(exact.search(model, solver, incumbent, float("inf"), None), incumbent.total) > optimum


def main(count: int, magnitudes: list[int]) -> None:
    solvers = pulp.listSolvers(onlyAvailable=True)
    instances = [draw(seed, largest) for largest in magnitudes for seed in range(count)]
    optima = [verify(one, prove(one).certificate) for one in instances]
    inside = [not trust.distrust(one, "COIN_CMD") for one in instances]
    print(f"| solver | wrong of {sum(inside)} inside the trusted range | of {inside.count(False)} outside |")
    for solver in solvers:
        wrong = [is_wrong(one, optimum, solver) for one, optimum in zip(instances, optima, strict=True)]
        within = sum(a and b for a, b in zip(wrong, inside, strict=True))
        print(f"| {solver} | {within} | {sum(wrong) - within} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(int(sys.argv[1]), [int(float(word)) for word in sys.argv[2:]])
