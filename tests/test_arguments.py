"""Every public function refuses a bad argument in the same way."""

import inspect
import math
from importlib import import_module

import pytest

import heuristic
import mrp_suite
import reference_mip
from checker import Certificate, InputError
from tests.instances import small
from tests.tables import rows_on_hosts

PACKAGES = [import_module(name) for name in ("checker", "reference_mip", "heuristic", "mrp_suite")]
PUBLIC = {f"{package.__name__}.{name}": getattr(package, name) for package in PACKAGES for name in package.__all__}
FUNCTIONS = {name: one for name, one in PUBLIC.items() if inspect.isfunction(one)}
GOOD = {
    "instance": small(),
    "cluster": rows_on_hosts([{}]),
    "certificate": Certificate("", 0, 1, [], []),
    "solver": print,
    "fails": print,
}
BAD = {
    "instance": ["model_a1_1.txt", None],
    "cluster": [small()],
    "time_limit": [-1, math.nan, "3"],
    **{name: [-1, math.inf, math.nan] for name in ("gap", "max_gap")},
    **{name: [-1, 1.5] for name in ("iterations", "seed", "bound", "max_moves")},
    **{name: [0, "2"] for name in ("threads", "moves_per_step", "moves_per_machine", "random")},
    **{name: [3] for name in ("stop", "on_progress", "solver", "fails", "evaluate", "delta")},
    **{name: [3] for name in ("path", "source", "model", "output", "certificate", "out", "baseline", "instances")},
    "parts": [[], "mip", ["mips"]],
}


@pytest.mark.parametrize(
    "name", [one for one in FUNCTIONS if set(BAD) & set(inspect.signature(PUBLIC[one]).parameters)]
)
def test_a_bad_argument_is_named(name):
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    required = {key: GOOD.get(key, "unused") for key, one in parameters.items() if one.default is one.empty}
    for key in set(BAD) & set(parameters):
        for value in BAD[key]:
            with pytest.raises(InputError, match=f"^{key}: "):
                FUNCTIONS[name](**required | {key: value})


@pytest.mark.parametrize("function", [reference_mip.solve_exact, reference_mip.prove, mrp_suite.exact])
def test_an_infinite_time_limit_is_none(function):
    assert function(small(), time_limit=math.inf).status == "optimal"


@pytest.mark.parametrize("function", [heuristic.solve, mrp_suite.solve])
def test_a_heuristic_needs_an_end(function):
    with pytest.raises(InputError, match=r"^time_limit: "):
        function(small(), time_limit=math.inf)
