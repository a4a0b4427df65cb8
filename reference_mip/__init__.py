"""What is possible: the PuLP model, exhaustive search, lower bounds and proofs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reference_mip.bounds import METHODS, lower_bound
from reference_mip.exhaustive import solve_exhaustive
from reference_mip.results import Bound, ExactResult

if TYPE_CHECKING:
    from reference_mip.exact import solve_exact, write_model
    from reference_mip.proving.search import prove

__all__ = ["METHODS", "Bound", "ExactResult", "lower_bound", "prove", "solve_exact", "solve_exhaustive", "write_model"]


def __getattr__(name: str) -> Any:
    """PuLP and numba are loaded only for the functions that need it."""
    if name in __all__:
        return getattr(
            import_module("reference_mip.proving.search" if name == "prove" else "reference_mip.exact"), name
        )
    raise AttributeError(f"module 'reference_mip' has no attribute '{name}'")
