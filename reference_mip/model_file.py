"""The IP as a file for other solvers."""

import os
from itertools import chain
from typing import TYPE_CHECKING, Any

from checker.arguments import validated
from checker.errors import InputError, UnsupportedError, excerpt
from checker.files.atomic import replacing
from checker.instance import Instance

if TYPE_CHECKING:
    from reference_mip.model import Model

_DIGITS = {"lp": 12, "mps": 13}  # that PuLP writes of a number


@validated
def write_model(instance: "Instance | Model", path: str | os.PathLike[str]) -> None:
    """Write the binary IP, with the objective's constant. Raises UnsupportedError if a number would be rounded.

    Parameters
    ----------
    instance
        The problem, or a `Model` of it with any rows of your own.
    path
        A file whose name ends in .lp or .mps.
    """
    import pulp  # here, so that importing the package does not load it

    from reference_mip.model import Model

    if not isinstance(instance, Instance | Model):
        raise InputError(f"instance: expected an object of the class Instance or Model, found {excerpt(instance)}")
    form = os.path.splitext(path)[1][1:].lower()
    if form not in _DIGITS:
        raise InputError(f"{os.fspath(path)}: the name must end in .lp or .mps")
    problem = (instance if isinstance(instance, Model) else Model(instance)).standalone()
    if (largest := _largest_number(problem)) >= 10 ** _DIGITS[form]:
        cause = f"the model holds the number {largest:,.0f}, but an {form.upper()} file keeps only"
        raise UnsupportedError(f"{cause} {_DIGITS[form]} digits, so {os.fspath(path)} was not written")
    with replacing(path) as draft:
        if form == "lp":
            problem.writeLP(str(draft))
        else:
            problem.writeMPS(str(draft), with_objsense=problem.sense == pulp.LpMaximize)


def _largest_number(problem: Any) -> float:
    """Of its coefficients and limits."""
    rows = [problem.objective, *problem.constraints()]
    return max(map(abs, chain((row.constant for row in rows), (a for row in rows for _, a in row.items()))))
