"""What a campaign consists of: instances from a folder, named solvers, and the runs still to do."""

import os
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import product
from pathlib import Path
from typing import Any

from checker import InputError, Instance, read_instance
from checker.files.archives import is_zip
from checker.files.writing import assignment_text
from checker.io.instances import models_in
from mrp_suite.campaign.local import Finished, Task
from mrp_suite.campaign.store import Key, Record
from mrp_suite.guards import require_feasible
from mrp_suite.programs.environment import users_settings
from mrp_suite.programs.misreadings import UNEXPLAINED, explanations, meaning
from mrp_suite.programs.program import our_algorithm, template
from mrp_suite.programs.publishing import public_text
from mrp_suite.programs.runner import Files, Job
from mrp_suite.programs.verdicts import judge


def find_models(folder: str, wanted: list[str] | None) -> dict[str, Path]:
    """The model_X.txt files of a folder or zip file, by their name X."""
    if not os.path.isdir(folder) and not is_zip(Path(folder)):
        raise InputError(f"{folder}: is not a folder or a zip file")
    models = models_in(Path(folder))
    if not models:
        raise InputError(f"{folder}: holds no file named model_X.txt")
    if missing := [name for name in wanted or [] if name not in models]:
        raise InputError(f"{folder}: has no instance {missing[0]}; it has {', '.join(models)}")
    return {name: models[name] for name in wanted or models}


def parse_solvers(options: list[str], threads: int) -> dict[str, dict[str, Any]]:
    solvers: dict[str, dict[str, Any]] = {}
    for option in options:
        name, named, command = option.partition("=")
        if not named and not our_algorithm(name):
            raise InputError(f"--solver {option!r}: is none of our algorithms; give a program as NAME=COMMAND")
        if not name.strip() or name in solvers:
            raise InputError(f"--solver {option!r}: each solver needs a name of its own")
        command = command if named else name
        template(command)
        solvers[name] = {"command": command, "threads": threads_of(command, threads)}
    return solvers


def threads_of(command: str, threads: int) -> int:
    return 1 if our_algorithm(command) in ("smart", "smart-static") else threads


class Plan:
    def __init__(self, models: dict[str, Path], solvers: dict[str, dict[str, Any]], limit: float, grace: float) -> None:
        self.solvers, self.limit, self.grace = solvers, limit, grace
        self.instance = lru_cache(4)(lambda name: read_instance(models[name]))
        self.files = lru_cache(2)(lambda name: Files.of(self.instance(name)))
        self.instances = {name: _facts(self.instance(name), path) for name, path in models.items()}

    def settings(self) -> dict[str, Any]:
        return {"limit": self.limit, "grace": self.grace, "instances": self.instances, "solvers": self.solvers}

    def keys(self, seeds: int) -> list[Key]:
        """Seed by seed, so that a campaign cut short still compares every solver on every instance."""
        keys = [Key(*one) for one in product(self.instances, self.solvers, range(1, seeds + 1))]
        return sorted(keys, key=lambda key: (key.seed, -self.solvers[key.solver]["threads"]))

    def tasks(self, keys: list[Key]) -> Iterator[Task[Key]]:
        for key in keys:
            yield key, self._job(key), partial(self.files, key.instance)

    def _job(self, key: Key) -> Job:
        solver = self.solvers[key.solver]
        job = Job(seed=key.seed, time_limit=self.limit, grace=self.grace, settings=users_settings(), **solver)
        return job._replace(excuses_loading=True, times_costs=True)

    def record(self, key: Key, finished: Finished) -> tuple[Record, bytes | None]:
        """And the solution to keep: in the challenge's format if it passed, and else as it came."""
        (outcome, environment), instance = finished, self.instance(key.instance)
        status, detail, report, _, assignment, claim = judge(instance, self._job(key), outcome)
        if status == "claim" and assignment is not None and claim is not None:
            causes = [f"It would if {meaning(name)}" for name in explanations(instance, assignment, claim)]
            detail = ". ".join([detail, *(causes or [UNEXPLAINED])])
        solution = assignment_text(assignment) if report and assignment is not None else outcome.solution
        record = Record(
            *key,
            limit=self.limit,
            threads=self.solvers[key.solver]["threads"],
            status=status,
            cost=report.cost.total if report else None,
            roadef_score=report.roadef_score if report else None,
            roadef_lb_score=report.roadef_lb_score if report else None,
            wall_seconds=round(outcome.seconds, 3),
            peak_memory_mb=round(outcome.peak_bytes / 1e6, 1),
            detail=public_text(detail, self.solvers[key.solver]["command"]),
            log=outcome.log,
            environment=environment,
            cpu_seconds=round(outcome.cpu_seconds, 3),
            build=outcome.build,
        )
        return record, solution


def _facts(instance: Instance, path: Path) -> dict[str, Any]:
    report = require_feasible(instance, instance.original, f"{path}: the original assignment")
    return {
        "digest": instance.digest,
        "model": os.path.abspath(path),
        "original_cost": report.cost.total,
        "lower_bound": report.lower_bound,
        "official": report.official.name if report.official else None,
    }
