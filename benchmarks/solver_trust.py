"""How often each solver's own bound is above the certified optimum: `solver_trust.py COUNT LARGEST...`.

For each LARGEST there are COUNT instances with amounts up to about that: in turn a tiny one with its amounts raised,
and an awkward one. Only those count whose costs are within the trusted range.
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pulp

from checker import Instance, verify
from mrp_jit.stopping import stop_after
from mrp_suite.generating.tiny import wide_instance
from reference_mip import prove
from reference_mip.aggregate import worst_cost
from reference_mip.model import Model
from reference_mip.search_state import SearchState
from reference_mip.solvers import trust
from reference_mip.solvers.search import claimed_bound
from tests.awkward import awkward_instance

_PROCESSES = range(2, 11)


def own_bound(instance: Instance, solver: str) -> float:
    state = SearchState(instance)
    state.start_from()
    return claimed_bound(state, stop_after(None, None).or_when(state.is_closed), Model(instance), solver, math.inf)


def draw(seed: int, largest: int) -> Instance:
    return awkward_instance(seed, _PROCESSES, largest) if seed % 2 else wide_instance(seed, 2 * largest)


def verdicts(solvers: list[str], largest: int, seed: int) -> tuple[int, list[bool]] | None:
    """The power of ten that the coefficients reach, and whether each solver is wrong."""
    instance = draw(seed, largest)
    if worst_cost(instance) > trust.LARGEST_COST:
        return None
    optimum = verify(instance, prove(instance, threads=1).certificate)
    bounds = (own_bound(instance, solver) for solver in solvers)
    power = math.ceil(math.log10(max(1, trust.largest_coefficient(instance))))
    return power, [optimum is not None and bound > optimum for bound in bounds]


def main(count: int, magnitudes: list[int]) -> None:
    solvers, found = pulp.listSolvers(onlyAvailable=True), []
    with ProcessPoolExecutor() as pool:
        for index, largest in enumerate(magnitudes):
            seeds = range(index * count, (index + 1) * count)
            found += filter(None, pool.map(partial(verdicts, solvers, largest), seeds, chunksize=20))
    print("| coefficients up to | instances |", *(f"{solver} wrong |" for solver in solvers))
    for power in sorted({power for power, _ in found}):
        rows = [wrong for reached, wrong in found if reached == power]
        print(f"| 10^{power} | {len(rows):,} |", *(f"{sum(column)} |" for column in zip(*rows, strict=True)))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(int(sys.argv[1]), [int(float(word)) for word in sys.argv[2:]])
