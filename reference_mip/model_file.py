"""The IP as a file for other solvers."""

import os

from checker.errors import InputError, UnsupportedError
from checker.files.atomic import replacing
from checker.instance import Instance
from reference_mip.model import Model

_DIGITS = {"lp": 12, "mps": 13}  # that PuLP writes of a number


def write_model(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the IP as an LP or MPS file, by the ending of the name. Every number is written exactly."""
    form = os.path.splitext(path)[1][1:].lower()
    if form not in _DIGITS:
        raise InputError(f"{os.fspath(path)}: the name must end in .lp or .mps")
    model = Model(instance)
    if model.largest_number >= 10 ** _DIGITS[form]:
        raise UnsupportedError(
            f"the model holds the number {model.largest_number:,}, but an {form.upper()} file keeps only "
            f"{_DIGITS[form]} digits, so {os.fspath(path)} was not written"
        )
    problem = model.problem
    with replacing(path) as draft:
        (problem.writeLP if form == "lp" else problem.writeMPS)(str(draft))
