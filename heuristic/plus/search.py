"""smart-plus from the top. docs/smart-plus.md tells the same in words."""

from concurrent.futures import ThreadPoolExecutor

from checker.instance import Instance
from heuristic.plus.crew import Crew
from heuristic.plus.params import PlusParams
from heuristic.plus.rounding import round_prices, warm_up_prices
from heuristic.plus.schedule import Schedule
from heuristic.plus.team import Step
from heuristic.problem import Problem
from heuristic.run import Run


def search(
    instance: Instance, problem: Problem, run: Run, seed: int, threads: int, params: PlusParams, only_mend: bool = False
) -> None:
    with ThreadPoolExecutor(threads) as pool:
        crew = Crew(problem, run, params, seed, threads, pool)
        schedule = Schedule(crew)

        for plan in schedule.mending():
            if run.has_solution or not run.goes_on():
                break
            crew.play(plan)
        if only_mend or not run.goes_on():
            return

        crew.play(schedule.descent())
        rounded = round_prices(instance, crew.leader, pool)
        if rounded is not None:
            crew.play(schedule.settling(rounded))

        for plan in schedule.improving():
            if not run.goes_on():
                return
            crew.play(plan)


def warm_up_the_rest(problem: Problem, run: Run) -> None:
    """Compile what a run on two machines does not come to."""
    with ThreadPoolExecutor(1) as pool:
        team = Crew(problem, run, PlusParams(), 0, 1, pool).leader
        team.retreat()
        team.warm_up_merging()
        team.anneal(Step("priced", 1.0), work=1)
        warm_up_prices(pool)
