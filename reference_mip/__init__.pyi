# The public names. Type checkers read them here, and so does `__init__.py`.
from .entry_points import build_model as build_model
from .entry_points import lower_bound as lower_bound
from .entry_points import prove as prove
from .entry_points import solve_exact as solve_exact
from .entry_points import solve_exhaustive as solve_exhaustive
from .methods import METHODS as METHODS
from .model import Model as Model
from .model_file import write_model as write_model
from .results import Bound as Bound
from .results import ExactResult as ExactResult
