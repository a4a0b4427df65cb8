"""Running jobs on this machine, with never more threads than cores."""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from mrp_suite.campaign.environment import describe
from mrp_suite.programs.runner import Files, Job, Outcome, end_all, run_program

T = TypeVar("T")
Finished = tuple[Outcome, dict[str, Any]]  # with the environment that it ran in
Task = tuple[T, Job, Callable[[], Files]]


def run_described(job: Job, files: Files, is_wanted: Callable[[], bool] = lambda: True) -> Finished:
    return run_program(job, files, is_wanted), describe()


def run_here(tasks: Iterable[Task[T]], cores: int) -> Generator[tuple[T, Finished]]:
    """Start the tasks in order as cores come free, and yield each as it ends."""
    running: dict[Future[Finished], tuple[T, int]] = {}

    def finish_until(free: int) -> Iterator[tuple[T, Finished]]:
        while cores - sum(threads for _, threads in running.values()) < free:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future)[0], future.result()

    with ThreadPoolExecutor(cores) as pool:
        try:
            for label, job, files in tasks:
                yield from finish_until(job.threads)
                running[pool.submit(run_described, job, files())] = label, job.threads
            yield from finish_until(cores)
        finally:
            while running and wait(running, 0.05).not_done:
                end_all()
