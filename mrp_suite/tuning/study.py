"""A study: Optuna proposes settings, the campaign runs them on the same instances and seeds, and poor ones drop out.

All that a study stores of its own is the list of settings. Their runs are the campaign's, so replaying the list against
those records brings a killed study back to where it was.
"""

import hashlib
import json
import math
from collections.abc import Callable
from itertools import count
from statistics import mean, median
from typing import Any, NamedTuple

from checker import InputError, score
from mrp_suite.campaign.execution import Campaign
from mrp_suite.campaign.store import Key
from mrp_suite.documents import read_document, write_document
from mrp_suite.programs.program import habits_of
from mrp_suite.tuning.space import Setting, Space, command_for

FORMAT, VERSION = "mrp-study", 1
_FAILURE = 100.0  # score points that a failed run is worse than the original
_STAGES = (1 / 4, 1 / 2, 1)  # shares of the cases, after each of which a setting may be dropped
_FULL_TRIALS = 3  # before any is dropped
_RANDOM_TRIALS = 8  # before the sampler learns from results
_REPEATS = 3  # settings in a row that it proposes again, after which a new one is drawn at random

Case = tuple[str, int]  # an instance and a seed


class Design(NamedTuple):
    """What must stay the same when a study is resumed."""

    command: str
    threads: int
    space: Space
    cases: list[Case]
    seed: int


def _is_poor(study: Any, own: float, stage: int) -> bool:
    """Optuna's MedianPruner takes a trial's best stage, so that an easy first instance would save any setting."""
    earlier = [trial.intermediate_values[stage] for trial in study.get_trials(False) if trial.state.name == "COMPLETE"]
    return len(earlier) >= _FULL_TRIALS and own > median(earlier)


def _key(setting: Setting) -> frozenset[tuple[str, object]]:
    return frozenset(setting.items())


class Study:
    def __init__(
        self, campaign: Campaign, design: Design, on_run: Callable[[Key], None], one_based: bool = False
    ) -> None:
        self._habits = habits_of(design.command, one_based, cost_pattern=None)
        self._campaign, self._design, self._on_run = campaign, design, on_run
        self._path = campaign.store.folder / "study.json"
        self._described = json.loads(json.dumps(design._asdict()))
        self.settings: list[Setting] = []
        self.batch = max(1, campaign.workers.cores // design.threads)  # settings that are tried side by side
        self.dropped = 0
        if self._path.exists():
            self._resume()

    def search(self, trials: int) -> Setting:
        """Try so many settings in all, or as many as the space has, and return the best."""
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        study = optuna.create_study()
        untried = math.prod(one.size for one in self._design.space.values()) - len(set(map(_key, self.settings)))
        trials = int(min(max(trials, len(self.settings)), len(self.settings) + untried))
        for first in range(0, trials, self.batch):
            alive = [self._ask(study, number) for number in range(first, min(trials, first + self.batch))]
            fields = {**self._described, "batch": self.batch, "settings": self.settings}
            write_document(self._path, FORMAT, VERSION, fields)
            for size in sorted({max(1, round(share * len(self._design.cases))) for share in _STAGES}):
                scores = self.scores([trial.params for trial in alive], self._design.cases[:size])
                for trial, own in zip(list(alive), scores, strict=True):
                    trial.report(mean(own), size)
                    if size == len(self._design.cases):
                        study.tell(trial, mean(own))
                    elif _is_poor(study, mean(own), size):
                        study.tell(trial, state=optuna.trial.TrialState.PRUNED)
                        alive.remove(trial)
                        self.dropped += 1
        return study.best_params

    def scores(self, settings: list[Setting], cases: list[Case]) -> list[list[float]]:
        """The ROADEF_LB score of each setting on each case. The runs that are missing are made."""
        campaign, plan = self._campaign, self._campaign.plan
        keys = [[Key(instance, self._enter(setting), seed) for instance, seed in cases] for setting in settings]
        campaign.store.extend(plan.settings())
        missing = list(dict.fromkeys(key for own in keys for key in own if key not in campaign.records))
        for key in missing[:1]:
            campaign.require_same_build(
                plan.solvers[key.solver]["command"], campaign.records.values(), "choose another --out"
            )
        for key, _ in campaign.run(missing):
            self._on_run(key)
        if any(key not in campaign.records for key in missing):
            raise InputError("a run was lost with its worker; the same command resumes the study")
        return [list(map(self._score, own)) for own in keys]

    def _score(self, key: Key) -> float:
        cost = self._campaign.records[key].cost
        facts = self._campaign.plan.instances[key.instance]
        original = facts["original_cost"]
        penalty = _FAILURE if cost is None else 0
        return score(original if cost is None else cost, facts["lower_bound"], original) + penalty

    def _enter(self, setting: Setting) -> str:
        """The setting's name as a solver of the campaign. Equal settings share their runs."""
        command = command_for(self._design.command, dict(sorted(setting.items())))
        name = f"setting_{hashlib.sha256(command.encode(errors='replace')).hexdigest()[:10]}"
        self._campaign.plan.solvers[name] = {"command": command, "threads": self._design.threads, **self._habits}
        return name

    def _ask(self, study: Any, number: int) -> Any:
        import optuna

        seed = (self._design.seed * 2**16 + number) % 2**32  # its own, as a replayed trial draws nothing
        study.sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=_RANDOM_TRIALS)
        is_replayed = number < len(self.settings)
        if is_replayed:
            study.enqueue_trial(self.settings[number])
        for attempt in count(1):
            trial = study.ask()
            setting = {name: parameter.suggest(trial, name) for name, parameter in self._design.space.items()}
            if is_replayed or setting not in self.settings:
                break
            study.tell(trial, state=optuna.trial.TrialState.FAIL)  # which the sampler does not learn from
            if attempt == _REPEATS:
                study.sampler = optuna.samplers.RandomSampler(seed=seed)
        self.settings[number : number + 1] = [setting]
        return trial

    def _resume(self) -> None:
        shape = {"settings": list, "batch": int, **dict.fromkeys(Design._fields, object)}
        stored = read_document(self._path, FORMAT, VERSION, shape)
        if changed := [key for key in Design._fields if stored[key] != self._described[key]]:
            what = {"cases": "instances or seeds", "command": "solver"}.get(changed[0], changed[0])
            raise InputError(f"{self._path.parent}: the study differs in its {what}. Choose another --out")
        self.settings, self.batch = stored["settings"], max(1, stored["batch"])
        if not all(map(self._is_in_space, self.settings)):
            raise InputError(f"{self._path}: damaged: a setting is not in the space")

    def _is_in_space(self, setting: Any) -> bool:
        space = self._design.space
        if not isinstance(setting, dict) or setting.keys() != space.keys():
            return False
        return all(
            setting[name] in one.values
            if one.values
            else type(setting[name]) in (int, float) and one.low <= setting[name] <= one.high
            for name, one in space.items()
        )
