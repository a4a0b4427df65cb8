"""Tiny instances and tables on disk, each with every feasible solution, found by enumeration."""

import csv
import itertools
import json
import math
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from checker import InputError, Instance, check, read_instance, read_solution, read_steps, replay, write_instance
from reference_mip.evaluation import Evaluator
from tests.tables import MACHINES, Meaning, drawn_tables

POLICIES = ("apart", "together", "requires", "pinned", "local")


class Truth(NamedTuple):
    cost: int
    moves: int


class Question:
    """What a command is asked about. An assignment is a tuple with the name of a machine for each row."""

    def __init__(self, words, instance, home, machines):
        self.words, self.instance, self.home, self.machines = words, instance, home, machines
        everything = itertools.product(machines, repeat=len(home))
        costs = ((one, self.cost(one)) for one in everything)
        self.feasible = {one: Truth(cost, self.moves(one)) for one, cost in costs if cost is not None}

    def moves(self, assignment):
        return sum(now != before for now, before in zip(assignment, self.home, strict=True))

    def within(self, max_moves):
        """The solutions, the cheapest first."""
        found = [one for one, truth in self.feasible.items() if max_moves is None or truth.moves <= max_moves]
        return sorted(found, key=self.feasible.get)

    def optimum(self, max_moves=None):
        return min((self.feasible[one].cost for one in self.within(max_moves)), default=math.inf)

    def solution_in(self, path):
        with suppress(InputError):
            return self.named(read_solution(path, self.instance))

    def steps_in(self, path):
        with suppress(InputError):
            return read_steps(path, self.instance)

    def write_steps(self, path, moves):
        rows = (f"{step},{self.processes[p]},{machine}\n" for step, p, machine in moves)
        path.write_text("step,process,to\n" + "".join(rows))


class ModelQuestion(Question):
    scale = 1

    def __init__(self, model):
        instance = read_instance(model)
        self.model, self._evaluator = model, Evaluator(instance)
        self.processes = range(instance.num_processes)
        super().__init__([model], instance, tuple(instance.original.tolist()), range(instance.num_machines))

    def cost(self, assignment):
        cost = self._evaluator.cost(assignment)
        return cost and cost.total

    def named(self, solution):
        return tuple(solution.tolist())

    def steps_hold(self, moves):
        return not replay(self.instance, moves).fault

    def write_solution(self, path, assignment):
        path.write_text(" ".join(map(str, assignment)))


class TablesQuestion(Question):
    """Only the cost of the goal `even` is the checker's, by row. All else is the tables' own meaning."""

    def __init__(self, folder, drawn, goal):
        cluster = read_instance(folder, goal=goal)
        self.goal, self._meaning, self.scale = goal, Meaning(*drawn), cluster.names.cost_scale
        self.processes = [row["process"] for row in drawn[1]]
        super().__init__([folder, "--goal", goal], cluster, self._meaning.home, MACHINES)

    def cost(self, assignment):
        if not self._meaning.allows(assignment):
            return None
        if self.goal == "even":
            return check(self.instance.listed, list(map(MACHINES.index, assignment))).cost.total
        cost = self.scale * (self.moves(assignment) if self.goal == "repair" else self._meaning.cost(assignment))
        assert Fraction(cost).denominator == 1
        return int(cost)

    def named(self, solution):
        return tuple(row["machine"] for row in self.instance.plan(solution))

    def steps_hold(self, moves):
        before = self.home
        for _, step in itertools.groupby(sorted(moves), key=lambda move: move.step):
            targets = {move.process: MACHINES[move.target] for move in step}
            after = tuple(targets.get(p, machine) for p, machine in enumerate(before))
            if not self._meaning.allows_step(before, after):
                return False
            before = after
        return True

    def write_solution(self, path, assignment):
        path.write_text("process,machine\n" + "".join(map("{},{}\n".format, self.processes, assignment)))


def draw_questions(folder, rng):
    """Two that share the folder's files. Most have several solutions."""
    draw = rng.choice([_draw_models, _draw_tables, _draw_tables])
    wanted = rng.choice([0, 1, 4, 4, 4, 4])
    while True:
        with suppress(InputError):  # some groups have no exact translation
            questions = draw(folder, rng)
            if len(questions[0].feasible) >= wanted:
                return questions


def _draw_models(folder, rng):
    processes, machines, services = rng.randint(3, 5), rng.randint(2, 3), 4

    def numbers(count, most, least=0):
        return [rng.randint(least, most) for _ in range(count)]

    fields = {
        "transient": [rng.random() < 0.3, False],
        "load_weight": numbers(2, 30),
        "neighbourhood": numbers(machines, 1),
        "location": numbers(machines, 2),
        "capacity": [numbers(2, 24, 8) for _ in range(machines)],
        "safety_capacity": [numbers(2, 10) for _ in range(machines)],
        "machine_move_cost": [numbers(machines, 3) for _ in range(machines)],
        "spread_min": [rng.choice([0, 0, 0, 0, 0, 1, 2]) for _ in range(services)],
        "dependencies": [numbers(2, services - 1) for _ in range(rng.randint(0, 1))],
        "service": numbers(processes, services - 1),
        "requirement": [numbers(2, 8) for _ in range(processes)],
        "process_move_cost": numbers(processes, 3),
        "balance": [[0, 1, *numbers(2, 2)]][: rng.randint(0, 1)],
        "process_move_weight": rng.randint(0, 2),
        "machine_move_weight": rng.randint(0, 2),
        "original": numbers(processes, machines - 1),
    }
    if rng.random() < 0.7 and Evaluator(Instance(**fields, service_move_weight=0)).cost(fields["original"]) is None:
        return _draw_models(folder, rng)
    questions = []
    for weight in rng.sample(range(6), 2):
        own = folder / f"models_{len(questions)}"
        own.mkdir(exist_ok=True)
        write_instance(Instance(**fields, service_move_weight=weight), own / "model_t.txt", own / "assignment_t.txt")
        questions.append(ModelQuestion(own / "model_t.txt"))
    return questions


def _draw_tables(folder, rng):
    drawn = machines, processes, services, options = drawn_tables(lambda *choices: rng.choice(choices))
    options |= {"safety_share": rng.choice([0.3, 0.5, 0.9]), "load": {"cpu": rng.choice([3, 40]), "disk": 0}}
    unused = rng.sample(POLICIES, rng.randint(1, len(POLICIES)))
    for row in processes:
        row |= {"pinned": row.get("pinned", ""), "local": row.get("local", "")} | dict.fromkeys(unused, "")
    if rng.random() < 0.4:  # a group that is on one machine now, and pays for a distance
        for row in processes[:2]:
            row |= {"together": "g", "machine": "a", "cpu": "0.1", "pinned": "", "local": ""}
        processes[2]["together"] = processes[3]["together"] = ""
        processes[2] |= {"machine": "a", "cpu": "1.5"}
        options |= {"transient": [], "distance": {"same_location": 1, "same_neighbourhood": 2}}
    own = folder / "t"
    own.mkdir(exist_ok=True)
    for name, rows in (("machines", machines), ("processes", processes), ("services", services)):
        with open(own / f"{name}.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
    lines = [f"{key} = {json.dumps(options[key])}" for key in ("transient", "safety_share")]
    lines += [
        f"{table}.{key} = {value}"
        for table in ("overcommit", "load", "distance")
        for key, value in options[table].items()
    ]
    (own / "settings.toml").write_text("\n".join(lines))
    return [TablesQuestion(own, drawn, goal) for goal in rng.sample(["safety", "safety", "repair", "even"], 2)]
