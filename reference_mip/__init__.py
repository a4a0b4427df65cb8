"""What is possible: the PuLP model, exhaustive search, lower bounds and proofs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reference_mip.certified.portfolio import prove
from reference_mip.entry_points import METHODS, lower_bound
from reference_mip.exhaustive import solve_exhaustive
from reference_mip.results import Bound, ExactResult

if TYPE_CHECKING:
    from reference_mip.exact import solve_exact
    from reference_mip.model_file import write_model

__all__ = ["METHODS", "Bound", "ExactResult", "lower_bound", "prove", "solve_exact", "solve_exhaustive", "write_model"]

# Loaded on first use, as they need PuLP.
_MODULES = {"solve_exact": "exact", "write_model": "model_file"}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f"reference_mip.{_MODULES[name]}"), name)
    raise AttributeError(f"module 'reference_mip' has no attribute '{name}'")
