"""The IP as a file for other solvers."""

import os

from checker.arguments import validated
from checker.errors import InputError, UnsupportedError
from checker.files.atomic import replacing
from checker.instance import Instance

_DIGITS = {"lp": 12, "mps": 13}  # that PuLP writes of a number


@validated
def write_model(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the binary IP. Raises UnsupportedError if a number would be rounded.

    Parameters
    ----------
    instance
        The problem.
    path
        A file whose name ends in .lp or .mps.
    """
    from reference_mip.model import Model  # here, so that importing the package does not load PuLP

    form = os.path.splitext(path)[1][1:].lower()
    if form not in _DIGITS:
        raise InputError(f"{os.fspath(path)}: the name must end in .lp or .mps")
    model = Model(instance)
    if model.largest_number >= 10 ** _DIGITS[form]:
        cause = f"the model holds the number {model.largest_number:,}, but an {form.upper()} file keeps only"
        raise UnsupportedError(f"{cause} {_DIGITS[form]} digits, so {os.fspath(path)} was not written")
    write = model.problem.writeLP if form == "lp" else model.problem.writeMPS
    with replacing(path) as draft:
        write(str(draft))
