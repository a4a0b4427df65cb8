"""`bound`: the highest lower bound that the time allows."""

from typing import Unpack

from checker import Instance
from mrp_suite.solving.options import Options
from mrp_suite.solving.parts import offer_forced_moves, offer_obstacles
from mrp_suite.solving.result import Result
from mrp_suite.solving.run import Run
from reference_mip.methods import raise_bound, require_method


def bound(
    instance: Instance,
    *,
    time_limit: float | None = 60.0,
    method: str = "auto",
    certified: bool = False,
    iterations: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Raise the lower bound by one of `reference_mip.METHODS`, for `time_limit` seconds or so many `iterations`.

    With `certified` or a `certificate` file, only a bound with a proof counts. `solve` explains the `options`.
    """
    certified = certified or bool(options.get("certificate"))
    require_method(method, certified)
    run = Run(instance, time_limit, options, iterations=iterations, certified=certified, proof_has_solution=False)
    run.state.start_from(options.get("start"))

    if method == "auto":
        offer_forced_moves(run)

    def stages() -> None:
        if offer_obstacles(run):
            run.state.certified_only = False  # no search is needed to say so
        else:
            raise_bound(run.state, run.stop.within(iterations), run.threads, method)

    return run.carry_out(stages, method)
