"""A campaign at work: its folder is locked, and the runs that it lacks are made here or on a cluster."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from checker import InputError
from heuristic.algorithms import cores
from mrp_suite.campaign.dask_workers import Cluster, connect
from mrp_suite.campaign.local import run_here
from mrp_suite.campaign.plan import Plan
from mrp_suite.campaign.store import Key, Record, Store
from mrp_suite.running.program import require_program
from mrp_suite.running.runner import LOST
from mrp_suite.running.scratch import clear_left_over
from mrp_suite.wording.text import count

_CHALLENGE_THREADS = 2


class Machines:
    """Where the runs go."""

    def __init__(self, cluster: Cluster | None) -> None:
        self.cluster = cluster
        self.cores = cluster.cores if cluster else cores()
        self._widest = min(cluster.threads.values()) if cluster else cores()
        self.usual_threads = min(_CHALLENGE_THREADS, self._widest)

    def require_fit(self, command: str, threads: int) -> None:
        if self.cluster:
            self.cluster.require_room(threads)
        elif threads > self._widest:
            raise InputError(f"--threads {threads}: this machine has only {count(self._widest, 'core')}")
        else:
            require_program(command)


@contextmanager
def machines_at(scheduler: str | None) -> Iterator[Machines]:
    with ExitStack() as stack:
        yield Machines(stack.enter_context(connect(scheduler)) if scheduler else None)


class Campaign:
    """The store must be locked."""

    def __init__(self, store: Store, plan: Plan, machines: Machines) -> None:
        self.store, self.plan, self.machines = store, plan, machines
        clear_left_over()
        store.extend(plan.settings())
        self.records = {record.key: record for record in store.records()}
        store.write_results(list(self.records.values()))

    def run(self, keys: list[Key]) -> Iterator[tuple[Key, Record | None]]:
        """Yield each run as it ends. A fault of the machinery gives no record, so that run is still to do."""
        tasks, cluster = self.plan.tasks(keys), self.machines.cluster
        with closing(cluster.run(tasks) if cluster else run_here(tasks, self.machines.cores)) as runs:
            for key, finished in runs:
                if finished[0].fault == LOST:
                    yield key, None
                    continue
                self.records[key] = record = self.plan.record(key, finished)
                self.store.add(record, finished[0].solution, finished[0].trace)
                self.store.write_results(list(self.records.values()))
                yield key, record
