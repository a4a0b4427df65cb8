"""What is possible: the PuLP model, exhaustive search, lower bounds and proofs."""

from typing import TYPE_CHECKING, Any

from reference_mip.entry_points import build_model, lower_bound, prove, solve_exact, solve_exhaustive
from reference_mip.methods import METHODS
from reference_mip.model_file import write_model
from reference_mip.results import Bound, ExactResult

__all__ = [
    "METHODS",
    "Bound",
    "ExactResult",
    "Model",
    "build_model",
    "lower_bound",
    "prove",
    "solve_exact",
    "solve_exhaustive",
    "write_model",
]

if TYPE_CHECKING:
    from reference_mip.model import Model
else:

    def __dir__() -> list[str]:
        return sorted({*globals(), "Model"})

    def __getattr__(name: str) -> Any:
        """PuLP is loaded only once the model is asked for."""
        if name != "Model":
            raise AttributeError(f"module 'reference_mip' has no attribute '{name}'")
        from reference_mip.model import Model

        return Model
