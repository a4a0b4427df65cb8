"""`bound`: the highest lower bound that the time allows."""

import threading
from collections.abc import Callable
from typing import Any

from checker import Instance
from checker.arguments import validated
from mrp_jit.cores import cores
from mrp_suite.solving.preparing import offer_forced_moves, offer_obstacles
from mrp_suite.solving.request import FileName, Request
from mrp_suite.solving.result import Progress, Result
from mrp_suite.solving.rounded import in_own_amounts
from mrp_suite.solving.run import Run
from reference_mip.methods import raise_bound, require_method


@validated
def bound(
    instance: Instance,
    *,
    time_limit: float | None = 60.0,
    method: str = "auto",
    certified: bool = False,
    iterations: int | None = None,
    start: Any = None,
    threads: int | None = None,
    output: FileName | None = None,
    certificate: FileName | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    counts_from: str = "loaded",
    began: float | None = None,
    verbatim: bool = False,
) -> Result:
    """Raise the lower bound on the cost of every feasible solution.

    Parameters
    ----------
    instance
        The problem.
    time_limit
        In seconds, or None.
    method
        One of `reference_mip.METHODS`.
    certified
        Whether only a bound with a proof counts. A `certificate` file implies it.
    iterations
        A limit on the nodes of the search. On one thread, the run then repeats exactly.
    start
        A feasible solution to begin at. By default, the original.
    threads
        How many cores it may use. By default, all.
    output
        A file that keeps the best solution as the run goes.
    certificate
        A file that keeps the best proof likewise.
    on_progress
        A function that gets a `Progress` 20 times a second.
    stop
        An event that ends the run, which then gives what it has.
    counts_from
        What the limit leaves out. "loaded": compiling and loading. "compiled": only compiling. "start": nothing.
    began
        The moment from which the limit counts, by `time.monotonic()`. By default, the call.
    verbatim
        Whether a cluster's names are written as they are, for a script, and not quoted for a spreadsheet.

    Returns
    -------
    Result
        With the `lower_bound`, its `method` and its `certificate`.
    """
    request = Request.of(locals(), certified=certified or bool(certificate), nodes=iterations, iterations=None)
    require_method(method, request.certified)
    request.require_sound()
    return in_own_amounts(_search, instance, request, 0)


def _search(instance: Instance, request: Request) -> Result:
    method = request.method or "auto"
    run = Run(instance, request)
    run.state.start_from(request.start)
    if method == "auto":
        offer_forced_moves(run)

    def stages() -> None:
        if offer_obstacles(run):
            run.state.certified_only = False  # no search is needed to say so
        else:
            raise_bound(run.state, run.stop.within(request.nodes), request.threads or cores(), method)

    return run.carry_out(stages, method)
