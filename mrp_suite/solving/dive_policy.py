"""Whether a run dives: where dives are planned, when they begin, and when they are given up."""

from functools import cached_property

import numpy as np

from checker import Instance, aggregate_bound
from checker.schema import limits
from mrp_suite.solving.request import Request
from mrp_suite.solving.run import Run
from reference_mip.certified.branch_and_bound.rows import is_small
from reference_mip.certified.branch_and_price.repetition import has_few_types
from reference_mip.certified.engines import LAGRANGIAN, DivePolicy

_MAX_PAIRS = 1_000_000  # of a process and a machine
_MAX_PER_MACHINE = 25  # processes, on average, so that a machine's subproblem is solved nearly whole
_LEAST_SECONDS = 6.0  # for prices and one quick dive. With less, the heuristic does better
_SECONDS_PER_PAIR = 6e-5  # if that is more
_FIRST_PERIOD = 1.3  # times that
_LOCKED = 0.1  # typical processes for each machine
_COSTLY = 10  # times the cost of moving every process
_SMALL_GAP = 0.05  # of the cost of moving every process
# As in `DivePolicy`:
_TRIAL_ROUNDS = 20
_LEAST_EXPLAINED = 0.1
_MOST_FRUITLESS = 2


def may_dive(instance: Instance, request: Request) -> bool:
    """Branch and price has dives of its own, and completing one takes as many resources again."""
    return (
        not request.is_heuristic_alone
        and request.max_moves is None
        and instance.num_processes * instance.num_machines <= _MAX_PAIRS
        and instance.num_processes <= _MAX_PER_MACHINE * instance.num_machines
        and 2 * instance.num_resources < limits.RESOURCES
        and not is_small(instance)
        and not has_few_types(instance)
    )


def policy_for(instance: Instance) -> DivePolicy:
    return DivePolicy(_FIRST_PERIOD * _least_seconds(instance), _TRIAL_ROUNDS, _LEAST_EXPLAINED, _MOST_FRUITLESS)


def _least_seconds(instance: Instance) -> float:
    return max(_LEAST_SECONDS, _SECONDS_PER_PAIR * instance.num_processes * instance.num_machines)


class DiveMoments:
    """When the dives of a plan begin."""

    def __init__(self, run: Run) -> None:
        self._run = run

    def is_locked(self, best_cost: float) -> bool:
        """Whether the cost stays far above the aggregate bound, and there is time to dive."""
        run = self._run
        if run.narrowed is not run.instance:  # a dive would not keep to the further constraints
            return False
        if run.stop.seconds_left() < _least_seconds(run.instance) or not run.state.incumbent:
            return False
        return best_cost > self._locked_cost and run.loader.is_ready(LAGRANGIAN)

    def is_gap_small(self) -> bool:
        """Whether it is that of a few moves."""
        state = self._run.state
        return state.upper_bound - state.best_bound().value <= self._small_gap

    @cached_property
    def _locked_cost(self) -> float:
        return aggregate_bound(self._run.instance) + locked_excess(self._run.instance)

    @cached_property
    def _small_gap(self) -> float:
        return _SMALL_GAP * _cost_of_moving_all(self._run.instance)


def locked_excess(instance: Instance) -> float:
    """The cost above the aggregate bound, from which on large processes are in each other's way.

    Local search then stays some percent above the optimum, and the decomposition does not.
    """
    sizes = instance.requirement @ instance.load_weight.astype(float)
    typical = float(np.sqrt((sizes**2).mean()))
    return max(_LOCKED * typical * instance.num_machines, _COSTLY * _cost_of_moving_all(instance))


def _cost_of_moving_all(instance: Instance) -> float:
    """Each over an average distance."""
    leaving = instance.process_move_weight * instance.process_move_cost.mean()
    return float(leaving + instance.machine_move_weight * instance.compact_move_cost.mean()) * instance.num_processes
