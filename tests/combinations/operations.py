"""Commands on one folder, with options drawn at random. After each, all that it said and wrote must be true.

The commands' results depend on the clock, though their truth does not. So a failure is not shrunk: it lists its
commands, and its seed repeats them.
"""

import io
import json
import math
import random
import re
import signal
import threading
from collections import Counter
from contextlib import ExitStack, nullcontext, redirect_stderr, redirect_stdout
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple
from unittest.mock import patch

from checker import check, read_certificate
from checker.instance import plain
from mrp_suite.cli import main
from tests.combinations.questions import ModelQuestion, TablesQuestion, draw_questions

OPERATIONS = 14  # on one folder
SECONDS = 0.4  # for a run
AMOUNT = r"([\d,]+(?:\.\d+)?)"
BUDGET = r"(?: with at most (\d+) moves?)?"
REFUSALS = "|".join(
    [
        "`together` group",
        "(starting solution|original assignment) is infeasible",
        "is also an input",
        "no feasible solution, so there is nothing to bound",
        "is rejected",
    ]
)


class Answer(NamedTuple):
    status: int
    text: str
    notes: str

    @property
    def fields(self):
        return json.loads(self.text)


class Folder:
    def __init__(self, path, seed):
        self.path, self.seed, self.rng = path, seed, random.Random(seed)
        self.questions = draw_questions(path, self.rng)
        self.question = self.questions[0]
        self.history, self.checked = [], Counter()

    def require(self, holds, what):
        self.checked[what] += 1
        assert holds, "\n".join([f"seed {self.seed}: not so that {what}", *self.history])

    def carry_out(self):
        weights = {self.solve: 8, self.exact: 2, self.bound: 2, self.convert: 2, self.steps: 2, self.write: 2}
        weights |= {self.check: 5, self.verify: 3, self.report: 2, self.regress: 2}
        for operation in self.rng.choices(list(weights), list(weights.values()), k=OPERATIONS):
            if self.chance(0.2):
                self.question = self.rng.choice(self.questions)
            question = self.question
            cheapest, proofs = self.cheapest_held(question), self.proofs_held()
            operation(question)
            self.require(self.cheapest_held(question) <= cheapest, "the cheapest solution is still there")
            self.require_kept(proofs)

    # Drawing

    def chance(self, probability):
        return self.rng.random() < probability

    def maybe(self, probability, *words):
        return list(words) if self.chance(probability) else []

    def name(self, *names):
        return self.path / self.rng.choice(names)

    def proof_name(self, question):
        return self.path / "proof.json" if self.chance(0.6) else self.beside_model(question)

    def beside_model(self, question):
        return question.model.with_name("certificate_t.json") if hasattr(question, "model") else self.path / "p.json.gz"

    def proof_files(self):
        return sorted(path for path in self.path.rglob("*.json*") if re.match(r"proof|p\.|certificate", path.name))

    def proofs_about(self, question):
        return [path for path in self.proof_files() if read_certificate(path).instance == question.instance.digest]

    def solution_files(self, question):
        return [path for path in sorted(self.path.glob("*.csv")) if question.solution_in(path)]

    def one_of(self, paths):
        """It draws as much whether there is one or not, so that a seed repeats."""
        share = self.rng.random()
        return paths[int(share * len(paths))] if paths else None

    def run_flags(self, question):
        """And whether it is interrupted, which it is from its first moment."""
        start, has_start = self.one_of(self.solution_files(question)), self.chance(0.3)
        flags = ["-t", SECONDS, "--counts-from", "loaded", "-q", *self.maybe(0.5, "--json")]
        flags += self.maybe(0.6, "-o", self.name("a.csv", "b.csv")) + self.maybe(0.3, "--threads", 1)
        return flags + (["--start", start] if start and has_start else []), self.chance(0.1)

    def mrp(self, *words, is_interrupted=False):
        words, out, err = list(map(str, words)), io.StringIO(), io.StringIO()
        with ExitStack() as stack:
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.getsignal(number))
            for context in (redirect_stdout(out), redirect_stderr(err)):
                stack.enter_context(context)
            stack.enter_context(patch("mrp_suite.cli.report.find_spec", lambda _: None))  # the plots take long
            if is_interrupted:
                (stop := threading.Event()).set()
                stack.enter_context(patch("mrp_suite.cli.watching.stop_requests", lambda: nullcontext(stop)))
            answer = Answer(main._status_of(lambda _: main.main(words)), out.getvalue(), err.getvalue())
        self.history += [f"$ mrp {' '.join(words)}  # {answer.status}", answer.text + answer.notes]
        self.require(answer.status in (0, 1, 2, 130), "the command has no bug")
        self.require(answer.status != 2 or re.search(REFUSALS, answer.notes), "a refusal has a known cause")
        return answer

    # What the folder holds

    def cheapest_held(self, question):
        held = [question.solution_in(path) for path in self.solution_files(question)]
        return min((question.feasible[one].cost for one in held if one in question.feasible), default=math.inf)

    def proofs_held(self):
        return [read_certificate(path) for path in self.proof_files()]

    def require_kept(self, proofs):
        def number(value):
            return math.inf if value is None else value

        held = self.proofs_held()
        for old in proofs:
            alike = [new for new in held if new.instance == old.instance]
            as_wide = [new for new in alike if number(new.max_moves) >= number(old.max_moves)]
            self.require(any(number(new.lower_bound) >= number(old.lower_bound) for new in as_wide), "no proof is lost")
            if old.solution:
                subject = next(one.instance for one in self.questions if one.instance.digest == old.instance)
                before, *now = (check(plain(subject), one.solution) for one in (old, *alike) if one.solution)
                costs = [report.cost.total for report in now if report.moved <= number(old.max_moves)]
                self.require(min(costs, default=math.inf) <= before.cost.total, "no solution of a proof is lost")

    # What is said

    def amount(self, question, text):
        return Fraction(text.replace(",", "")) * question.scale

    def require_bound(self, question, bound, max_moves):
        """None says that there is no solution."""
        bound = math.inf if bound is None else bound
        self.require(bound <= question.optimum(max_moves), "a bound is at most the optimum that it is shown for")

    def require_true_text(self, question, text):
        for amount, budget in re.findall(rf"[Ll]ower bound {AMOUNT}{BUDGET}", text):
            self.require_bound(question, self.amount(question, amount), int(budget) if budget else None)
        for budget, amount in re.findall(rf"(?:none|no feasible solution){BUDGET} costs less than {AMOUNT}", text):
            self.require_bound(question, self.amount(question, amount), int(budget) if budget else None)
        for budget in re.findall(rf"(?:has no feasible solution|no feasible solution exists){BUDGET}", text):
            self.require_bound(question, None, int(budget) if budget else None)

    def require_true_run(self, question, answer, flags, is_interrupted):
        """The result is the cost of its solution, or None."""
        given = dict(pairwise(flags))
        if "--json" in flags:
            fields = answer.fields
            cost, budget = fields["cost"], fields.get("max_moves")
            is_optimal = fields.get("status") == "optimal" or fields.get("proven_gap") == 0
            is_impossible = fields.get("status") == "infeasible" or bool(fields.get("obstacles"))
            if "lower_bound" in fields:
                self.require_bound(question, fields["lower_bound"], budget)
            has_order = fields.get("steps", 0) is not None
        else:
            self.require_true_text(question, answer.text)
            found = re.search(rf"(?:Feasible solution of|OPTIMAL |FEASIBLE ) cost {AMOUNT}", answer.text)
            cost = self.amount(question, found[1]) if found else None
            is_optimal = re.search(rf"OPTIMAL|is optimal(?: among the solutions)?{BUDGET}", answer.text)
            budget = int(is_optimal[1]) if is_optimal and is_optimal[1] else None
            is_impossible = answer.text.startswith("INFEASIBLE")
            has_order = "--steps" not in given or "NO ORDER FOUND" not in answer.text
        max_moves = given.get("--max-moves")
        if is_optimal:
            self.require(cost == question.optimum(budget), "what is called optimal is so")
        if is_impossible:
            self.require(not question.within(max_moves), "what is said to have no solution has none")
        expected = 0 if cost is not None and has_order else 130 if is_interrupted and not is_impossible else 1
        self.require(answer.status == expected, "the exit status agrees with the answer, or with the interrupt")
        if cost is not None:
            self.require(cost in [question.feasible[one].cost for one in question.within(max_moves)], "a cost is real")
            self.require(max_moves != 0 or is_optimal, "the only solution within a budget is optimal for it")
            self.require_true_files(question, given, cost, has_order)

    def require_true_files(self, question, given, cost, has_order):
        max_moves = given.get("--max-moves")
        for flag in ("-o", *["--steps"] * has_order):
            if flag in given:
                solution = question.solution_in(given[flag])
                is_true = solution in question.within(max_moves) and question.feasible[solution].cost == cost
                self.require(is_true, "a file holds the solution that was reported")
        if "--steps" in given and has_order:
            moves = question.steps_in(given["--steps"])
            self.require(max_moves is None or len(moves) <= max_moves, "the steps keep to the budget")
            self.require_true_steps(question, moves, given)

    def require_true_steps(self, question, moves, given):
        self.require(question.steps_hold(moves), "the steps can be carried out")
        hosts = len(question.machines)
        ends = [(move.step, m) for move in moves for m in (move.source, move.target) if m is not None and m < hosts]
        counts = {"--moves-per-step": Counter(move.step for move in moves), "--moves-per-machine": Counter(ends)}
        for flag, counted in counts.items():
            self.require(max(counted.values(), default=0) <= given.get(flag, math.inf), "the steps keep their widths")

    # The operations

    def widths(self):
        return self.maybe(0.3, "--moves-per-step", self.rng.randint(1, 2)) + self.maybe(0.3, "--moves-per-machine", 1)

    def solve(self, question):
        flags, is_interrupted = self.run_flags(question)
        flags += self.maybe(0.9, "--repair") + self.maybe(0.6, "--max-moves", self.rng.choice([0, 1, 1, 1, 2, 2, 3]))
        flags += self.maybe(0.7, "--certificate", self.proof_name(question))
        flags += self.maybe(
            0.3, "--steps", self.name("s.csv", "a.csv" if "-o" not in flags else "s.csv"), *self.widths()
        )
        flags += self.maybe(0.1, "--algorithm", "smart") + self.maybe(0.1, "--iterations", 2_000)
        flags += self.maybe(0.1, "--gap", self.rng.choice([0, 20]))
        given = dict(pairwise(flags))
        start = question.solution_in(given["--start"]) if "--start" in given else question.home
        answer = self.mrp("solve", *question.words, *flags, is_interrupted=is_interrupted)
        if answer.status != 2:
            self.require_true_run(question, answer, flags, is_interrupted)
            if "--max-moves" in given and start != question.home and start not in question.within(given["--max-moves"]):
                self.require("start is not used" in answer.notes, "a start is not dropped in silence")

    def exact(self, question):
        flags, is_interrupted = self.run_flags(question)
        proving = ["--certificate", self.proof_name(question)]
        flags += self.rng.choice([[], proving, proving, proving, ["--solver", "exhaustive"], ["--solver", "HiGHS"]])
        answer = self.mrp("exact", *question.words, *flags, is_interrupted=is_interrupted)
        if answer.status != 2:
            self.require_true_run(question, answer, flags, is_interrupted)

    def bound(self, question):
        flags, is_interrupted = self.run_flags(question)
        flags += self.maybe(
            0.5, "--method", self.rng.choice(["aggregate", "lp", "prices", "decomposition", "branch-and-bound"])
        )
        flags += self.maybe(0.7, "--certificate", self.proof_name(question))
        answer = self.mrp("bound", *question.words, *flags, is_interrupted=is_interrupted)
        if "nothing to bound" in answer.notes:
            self.require_bound(question, None, None)
        elif answer.status != 2 and "--json" in flags:
            self.require_bound(question, answer.fields["lower_bound"], None)
        self.require_true_text(question, answer.text)

    def convert(self, question):
        """Then the model is solved, and its proof is tried on the tables."""
        if isinstance(question, TablesQuestion):
            out = self.path / f"converted_{question.goal}"
            self.mrp("convert", *question.words, "--out", out)
            self.questions.append(model := ModelQuestion(out / "model_t.txt"))
            self.require(model.optimum() == question.optimum(), "the converted model has the tables' optimum")
            self.solve_for_proof(model, self.path / "proof.json")
            self.verify(question, self.path / "proof.json")

    def solve_for_proof(self, question, path):
        flags = ["--repair", "-t", SECONDS, "--counts-from", "loaded", "--json", "--certificate", path]
        flags += self.maybe(0.7, "--max-moves", self.rng.randint(1, 2))
        answer = self.mrp("solve", *question.words, *flags)
        if answer.status != 2:
            self.require_true_run(question, answer, flags, False)

    def write(self, question, max_moves=None):
        """A solution, or steps to one with detours, as a user might make them."""
        path = self.path / f"own_{len(self.history)}_{self.rng.getrandbits(32)}.csv"
        anywhere = tuple(self.rng.choice(question.machines) for _ in question.home)
        best = question.within(self.rng.choice([max_moves, max_moves, None, 1, 2]))[:1]
        target = self.rng.choice([*best, *best, *best, anywhere])
        if self.chance(0.3):
            question.write_solution(path, target)
            return path
        movers = [p for p, machine in enumerate(target) if machine != question.home[p]]
        detours = [(p, anywhere[p]) for p in movers if anywhere[p] not in (question.home[p], target[p])]
        detours += [(p, machine) for p in movers for machine in (target[p], question.home[p]) if machine != ""]
        moves = detours[: self.rng.randint(0, 2)] + [(p, target[p]) for p in self.rng.sample(movers, len(movers))]
        question.write_steps(path, [(step, *move) for step, move in enumerate(moves, 1)])
        return path

    def steps(self, question):
        path, flags = self.one_of(self.solution_files(question)), ["-o", self.name("s.csv", "r.csv"), *self.widths()]
        if not path:
            return
        solution = question.solution_in(path)
        answer = self.mrp("steps", *question.words, path, "-t", SECONDS, "--json", *flags)
        if answer.status == 2:
            return
        self.require(answer.fields["feasible"] == (solution in question.feasible), "what is called feasible is so")
        self.require(answer.status == (answer.fields["steps"] is None), "the exit status agrees with the answer")
        if answer.status == 0:
            self.require(question.solution_in(flags[1]) == solution, "the steps lead to the solution")
            self.require_true_steps(question, question.steps_in(flags[1]), dict(pairwise(flags)))

    def check(self, question):
        if not self.proofs_about(question):
            self.solve_for_proof(question, self.proof_name(question))
        proof = self.one_of(self.proofs_about(question))
        own = self.write(question, read_certificate(proof).max_moves if proof else None)
        path = self.rng.choice([own, own, self.one_of(self.solution_files(question))])
        if not path or not question.solution_in(path):
            return
        words = ["check", *question.words, path, *(["--certificate", proof] if proof else [])]
        shown, answer = self.mrp(*words), self.mrp(*words, "--json")
        fields, solution, moves = answer.fields, question.solution_in(path), question.steps_in(path)
        is_feasible = solution in question.feasible and (moves is None or question.steps_hold(moves))
        self.require(
            fields["feasible"] == shown.text.startswith("FEASIBLE") == is_feasible, "what is called feasible is so"
        )
        is_sound = is_feasible and "is rejected" not in answer.notes
        self.require(shown.status == answer.status == (not is_sound), "the exit status agrees with the answer")
        self.require(not is_feasible or fields["cost"]["total"] == question.feasible[solution].cost, "a cost is real")
        self.require_true_text(question, shown.text)
        budget = fields.get("max_moves")
        if "proven_bound" in fields:
            self.require_bound(question, fields["proven_bound"], budget)
        if fields.get("optimal"):
            self.require(is_feasible, "what is called optimal is feasible")
            count = question.moves(solution) if moves is None else len(moves)
            self.require(budget is None or count <= budget, "what is called optimal for a budget keeps to it")
            self.require(fields["cost"]["total"] == question.optimum(budget), "what is called optimal is so")
        self.require(bool(fields.get("optimal")) == ("is optimal" in shown.text), "the text agrees with the JSON")

    def verify(self, question, path=None):
        path = path or self.one_of(self.proof_files())
        if not path or not path.exists():
            return
        shown, answer = (self.mrp("verify", *question.words, path, *flags) for flags in ([], ["--json"]))
        fields, certificate = answer.fields, read_certificate(path)
        self.require(shown.status == answer.status == ("error" in fields), "the exit status agrees with the answer")
        self.require(shown.text.startswith("VERIFIED") == (not answer.status), "the text agrees with the JSON")
        if answer.status:
            counts_otherwise = certificate.max_moves is not None and getattr(question.instance, "together", None)
            self.require(certificate.instance != question.instance.digest or counts_otherwise, "our proofs verify")
            return
        self.require_true_text(question, shown.text)
        bound = math.inf if fields["lower_bound"] is None else fields["lower_bound"]
        self.require(bound <= question.optimum(fields.get("max_moves")), "a verified bound holds")
        if fields.get("optimal"):
            self.require(fields["cost"] == question.optimum(fields.get("max_moves")), "what is called optimal is so")

    def report(self, question):
        if not isinstance(question, ModelQuestion) or question.home not in question.feasible:
            return
        runs, proof = question.model.parent / "runs", self.beside_model(question)
        if not runs.exists():
            self.mrp("bench", runs.parent, "--solver", "idle=cp {original} {output}", "--seeds", 1, "--out", runs)
        if not proof.exists():
            self.solve_for_proof(question, proof)
        answer = self.mrp("report", runs, "--certificate", proof, "--json")
        for row in answer.fields["tables"]["Costs"] if answer.status == 0 else ():
            if "certified bound" in row:
                self.require(row["certified bound"] <= question.optimum(), "a report's bound holds")

    def regress(self, question):
        if not isinstance(question, ModelQuestion) or question.home not in question.feasible:
            return
        if not self.beside_model(question).exists():
            self.solve_for_proof(question, self.beside_model(question))
        solution, path = question.within(self.rng.choice([None, 1]))[0], question.model.with_name("answer")
        question.write_solution(path, solution)
        flags = ["--instances", path.parent, "--max-gap", 0, "--shrink-time", 0, "-t", 250, "--json"]
        answer = self.mrp("regress", "--solver", f"cp {path} {{output}}", *flags)
        if answer.status != 2:
            is_optimal = question.feasible[solution].cost == question.optimum()
            self.require(
                answer.fields["passed"] == is_optimal == (not answer.status), "just the optimum passes a gap of 0"
            )
            self.require(
                answer.fields["results"][0]["optimum"] == question.optimum(), "a regression test's optimum is so"
            )
