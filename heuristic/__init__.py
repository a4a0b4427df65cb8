"""What can be found quickly: SMaRT and its successor smart-plus, in numba."""

from heuristic.algorithms import ALGORITHMS
from heuristic.evaluator import MoveEvaluator
from heuristic.plus.params import PlusParams
from heuristic.results import NoSolutionError, Progress, Result
from heuristic.smart.params import SmartParams
from heuristic.solver import solve, warm_up

__all__ = [
    "ALGORITHMS",
    "MoveEvaluator",
    "NoSolutionError",
    "PlusParams",
    "Progress",
    "Result",
    "SmartParams",
    "solve",
    "warm_up",
]
