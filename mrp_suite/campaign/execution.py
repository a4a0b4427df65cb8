"""A campaign at work: its folder is locked, and the runs that it lacks are made here or on a cluster."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager

from checker import InputError
from mrp_jit.cores import cores
from mrp_suite.campaign.dask_workers import DaskWorkers, connect
from mrp_suite.campaign.local import run_here
from mrp_suite.campaign.plan import Plan
from mrp_suite.campaign.store import Key, Record, Store
from mrp_suite.programs.builds import build_of, may_be_same
from mrp_suite.programs.program import require_program
from mrp_suite.programs.scratch import clear_left_over
from mrp_suite.programs.supervisor import LOST
from mrp_suite.wording.text import count

_CHALLENGE_THREADS = 2


class Workers:
    """Where the runs go."""

    def __init__(self, dask: DaskWorkers | None) -> None:
        self.dask = dask
        self.cores = dask.cores if dask else cores()
        self._widest = min(dask.threads.values()) if dask else cores()
        self.usual_threads = min(_CHALLENGE_THREADS, self._widest)

    def require_fit(self, command: str, threads: int) -> None:
        if self.dask:
            self.dask.require_room(threads)
        elif threads > self._widest:
            raise InputError(f"--threads {threads}: this machine has only {count(self._widest, 'core')}")
        else:
            require_program(command)


@contextmanager
def workers_at(scheduler: str | None) -> Iterator[Workers]:
    with ExitStack() as stack:
        yield Workers(stack.enter_context(connect(scheduler)) if scheduler else None)


class Campaign:
    """The store must be locked."""

    def __init__(self, store: Store, plan: Plan, workers: Workers) -> None:
        self.store, self.plan, self.workers = store, plan, workers
        clear_left_over()
        store.extend(plan.settings())
        self.records = {record.key: record for record in store.records()}
        store.write_results(list(self.records.values()))

    def require_same_build(self, command: str, kept: Iterable[Record], advice: str) -> None:
        """Before new runs are put beside these. A cluster's programs are not here, and show only in their runs."""
        build = "" if self.workers.dask else build_of(command)
        if earlier := [record for record in kept if not may_be_same(record.build, build)]:
            cause = f"the program of {command!r} has changed since {count(len(earlier), 'run')} of this campaign"
            raise InputError(f"{self.store.folder}: {cause}; {advice}")

    def run(self, keys: list[Key]) -> Iterator[tuple[Key, Record | None]]:
        """Yield each run as it ends. A fault of the machinery gives no record, so that run is still to do."""
        tasks, dask = self.plan.tasks(keys), self.workers.dask
        with closing(dask.run(tasks) if dask else run_here(tasks, self.workers.cores)) as runs:
            for key, finished in runs:
                if finished[0].fault == LOST:
                    yield key, None
                    continue
                record, solution = self.plan.record(key, finished)
                self.records[key] = record
                self.store.add(record, solution, finished[0].trace)
                self.store.write_results(list(self.records.values()))
                yield key, record
