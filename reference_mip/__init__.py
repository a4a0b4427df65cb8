"""What is possible: the PuLP model, exhaustive search, lower bounds and proofs."""

from reference_mip.entry_points import lower_bound, prove, solve_exact, solve_exhaustive
from reference_mip.methods import METHODS
from reference_mip.model_file import write_model
from reference_mip.results import Bound, ExactResult

__all__ = ["METHODS", "Bound", "ExactResult", "lower_bound", "prove", "solve_exact", "solve_exhaustive", "write_model"]
