"""One run of `solve`. With a budget or with steps, `solve` makes several."""

from checker import Instance
from mrp_jit.cores import cores
from mrp_suite.solving.plan import plan_solve
from mrp_suite.solving.preparing import offer_bounds_without_search, offer_obstacles, repair_greedily
from mrp_suite.solving.request import Request
from mrp_suite.solving.result import Result
from mrp_suite.solving.run import Run
from mrp_suite.solving.searching import HeuristicSearch
from mrp_suite.solving.stages import Stages


def minimise(instance: Instance, request: Request, narrowed: Instance | None = None) -> Result:
    run = Run(instance, request, narrowed)
    start = instance.original if request.start is None else request.start
    is_start_feasible = run.state.offer(start) is not None
    search = HeuristicSearch(run, start)
    offer_bounds_without_search(run)

    def stages() -> None:
        needs_repair = not is_start_feasible
        if needs_repair:
            # Where only the heuristic's own solution is wanted, the greedy one counts if that finds none.
            search.nearest = run.keeper.last_resort = repair_greedily(run, start)
            if not request.is_heuristic_alone and run.state.offer(search.nearest):
                search.start = search.nearest
                needs_repair = False
        if not (offer_obstacles(run) or run.is_closed() or request.max_moves == 0):
            Stages(run, search).carry_out(plan_solve(instance, request, cores(), needs_repair))

    result = run.carry_out(stages)
    search.trace.finish(result)
    nearest = None if result.cost else search.nearest
    return result._replace(iterations=search.iterations, nearest=nearest, ceiling_bound=run.narrowed_bound)
