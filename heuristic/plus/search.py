"""smart-plus from the top. docs/smart-plus.md tells the same in words."""

from concurrent.futures import ThreadPoolExecutor

from checker.instance import smallest_instance
from heuristic.plus.params import PlusParams
from heuristic.plus.schedule.selection import Schedule
from heuristic.plus.threads.portfolio import Crew
from heuristic.problem import Problem, lay_out
from heuristic.run import Run
from heuristic.state import new_state


def search(problem: Problem, run: Run, seed: int, threads: int, params: PlusParams, only_mend: bool = False) -> None:
    with ThreadPoolExecutor(threads) as pool:
        crew = Crew(problem, run, params, seed, threads, pool)
        schedule = Schedule(crew)

        for plan in schedule.mending():
            if run.has_solution or not run.goes_on():
                break
            crew.play(plan)
        if only_mend or not run.goes_on():
            return

        start = run.best
        crew.play(schedule.descent())
        for plan in schedule.improving(start):
            if not run.goes_on():
                return
            crew.play(plan)


def warm_up_the_rest() -> None:
    """Compile what a run on two machines does not come to. Another process may compile the sweep meanwhile."""
    instance = smallest_instance()
    problem = lay_out(instance)
    run = Run(new_state(problem, instance.original), bound=0, original_cost=0, goal=0)
    with ThreadPoolExecutor(1) as pool:
        Crew(problem, run, PlusParams(), 0, 1, pool).leader.warm_up()
