"""What can be found quickly: SMaRT and its successor smart-plus, in numba."""

from heuristic.algorithms import ALGORITHMS
from heuristic.progress import Progress
from heuristic.smart.params import SmartParams
from heuristic.solver import Result, solve, warm_up

__all__ = ["ALGORITHMS", "Progress", "Result", "SmartParams", "solve", "warm_up"]
