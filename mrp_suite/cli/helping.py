"""What `--help` says beside the flags: the commands by purpose, an example of each, and what its choices mean."""

import argparse
import textwrap
from typing import Any, NamedTuple

ABOUT = """The Machine Reassignment Problem (ROADEF/EURO 2012): an exact checker, lower bounds with proofs, and solvers.
A MODEL is a file in the challenge's format, or a folder of tables that describes your own cluster."""
HELP_ALL = "--help-all"
_WIDTH = 100
_NAME_WIDTH = 18
_PLAIN: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}


class Command(NamedTuple):
    summary: str
    operands: str  # for the usage line
    examples: tuple[str, ...]  # each without "mrp" and the command's name


BY_PURPOSE = {
    "judge a solution or a cost": {
        "check": Command(
            "is a solution feasible, and what does it cost?",
            "MODEL [ORIGINAL] SOLUTION...",
            ("model_a1_1.txt assignment_a1_1.txt mine.txt --claim 44306501", "my_cluster steps.csv --html plan.html"),
        ),
        "score": Command(
            "turn costs into ROADEF and ROADEF_LB scores",
            "{MODEL [ORIGINAL] --cost N | NAME --cost N | --table FILE}",
            ("a2_2 --cost 707237541", "--table results.csv"),
        ),
        "info": Command("describe an instance", "MODEL [ORIGINAL]", ("model_b_1.txt", "my_cluster --goal even")),
    },
    "find a solution": {
        "solve": Command(
            "search for a cheap solution",
            "MODEL [ORIGINAL]",
            ("model_b_1.txt -t 60 -o solution.txt", "my_cluster --goal even --max-moves 20 --steps steps.csv"),
        ),
        "steps": Command(
            "put a solution's moves in an order that can be carried out",
            "MODEL [ORIGINAL] SOLUTION",
            ("my_cluster plan.csv --moves-per-machine 2 -o steps.csv",),
        ),
    },
    "prove how good a solution can be": {
        "exact": Command(
            "find an optimal solution, and prove it",
            "MODEL [ORIGINAL]",
            ("model_a1_1.txt -o best.txt --certificate proof.json.gz", "model_a1_1.txt --write-model model.lp"),
        ),
        "bound": Command(
            "compute a lower bound", "MODEL [ORIGINAL]", ("model_a2_2.txt -t 120 --certificate bound.json.gz",)
        ),
        "verify": Command(
            "does the certificate of a bound or an optimum hold?",
            "MODEL [ORIGINAL] CERTIFICATE",
            ("model_a1_1.txt proof.json.gz",),
        ),
    },
    "test and compare solvers": {
        "regress": Command(
            "test your solver against proven optima, or your evaluator against ours",
            "{--solver COMMAND | --checker COMMAND}",
            ("--solver './my_solver {model} {original} {output}' --out results", "--checker ./my_evaluator"),
        ),
        "bench": Command(
            "run solvers over instances and seeds",
            "DIR --solver NAME[=COMMAND]... --out DIR",
            ("instances --solver smart --solver mine=./my_solver --seeds 10 -t 60 --out campaign",),
        ),
        "report": Command("make tables and plots of what bench ran", "DIR", ("campaign",)),
        "tune": Command(
            "search for a solver's best parameters",
            "DIR --solver COMMAND --trials N --out DIR",
            ("instances --solver smart --trials 40 -t 60 --out study",),
        ),
    },
    "make instances": {
        "generate": Command(
            "write a random instance", "", ("--processes 1000 --machines 50 --name demo", "--like b_1 --planted")
        ),
        "convert": Command(
            "write a cluster's tables in the challenge's format", "FOLDER --out DIR", ("my_cluster --out converted",)
        ),
    },
    "look after the suite itself": {
        "crosscheck": Command(
            "cross-validate our checker, MIP, bounds and heuristics", "[MODEL [ORIGINAL]]", ("", "--random 100")
        ),
        "corpus": Command("prove the optima of the built-in instances again", "", ("--tier tiny --out instances",)),
        "compile": Command("compile the solvers now, so that no timed run has to", "[TARGET...]", ("", "smart-plus")),
    },
}
COMMANDS = {name: command for commands in BY_PURPOSE.values() for name, command in commands.items()}

CHOICES = {
    "--algorithm": {
        "smart-plus": "our strongest heuristic. With no --algorithm it runs too, and the exact methods may help it",
        "smart": "SMaRT as published: two hill climbs, then simulated annealing with adaptive reheating",
        "smart-static": "SMaRT with reheats of a constant size",
    },
    "--phases": {
        "hc1": "the first hill climb, which shifts large processes off the costliest machines",
        "hc2": "the second, which makes improving shifts and swaps until it finds none",
        "sa": "the simulated annealing",
    },
    "--method": {
        "auto": "the best of the certified methods that the size and the time allow (default)",
        "aggregate": "all machines merged into one. It is instant, and the bound of the ROADEF_LB score",
        "lp": "the LP relaxation, by HiGHS. It is not certified",
        "mip": "the integer program, by HiGHS. It is not certified, and for small instances",
        "branch-and-bound": "for up to 2,000 pairs of a process and a machine",
        "lagrangian": "for any size: the next two in turn, as far as the size allows",
        "prices": "its first stage, a relaxation that is about as strong as the LP",
        "decomposition": "its second stage, machine by machine: stronger, and slower",
        "branch-and-price": "for processes of a few sizes",
    },
    "--columns": {
        "mean": "the mean of its runs on an instance",
        "sd": "their standard deviation, where there are several",
        "best": "the least",
        "worst": "the highest",
    },
    "--tier": {
        "tiny": "66 instances of 3 to 8 processes",
        "medium": "32 instances of 20 to 60 processes",
        "large": "5 instances of 1,000 to 20,000 processes, whose optima are known by construction",
    },
    "--counts-from": {
        "start": "the very start of the command, as in the challenge (default with -p)",
        "compiled": "the same, but without the time that a first run takes to compile (default)",
        "loaded": "when the files and the code are loaded",
    },
}


def command_parser(name: str, description: str, shows_all: bool) -> argparse.ArgumentParser:
    usage = " ".join(filter(None, ["mrp", name, COMMANDS[name].operands, "[options]"]))
    parser = argparse.ArgumentParser(f"mrp {name}", usage, _filled(description), **_PLAIN)
    parser.add_argument(HELP_ALL, action="help", help="the same, with the flags for tuning")
    parser.set_defaults(shows_all=shows_all)
    return parser


def epilog(name: str, parser: argparse.ArgumentParser) -> str:
    """The meanings of its choices, and its examples. Only `solve` explains the goals, unless all is asked for."""
    from checker.clusters.goals import GOALS  # here, so that `mrp --help` does not load numpy

    explained = dict(CHOICES)
    if name == "solve" or parser.get_default("shows_all"):
        explained["--goal"] = {goal: one.meaning for goal, one in GOALS.items()}
    sections = []
    for action in parser._actions:
        if action.choices and action.help != argparse.SUPPRESS and (flag := action.option_strings[-1]) in explained:
            meanings = {one: text for one, text in explained[flag].items() if one in action.choices}
            sections.append(_listing(f"choices of {flag}", meanings))
    examples = (f"  mrp {name} {example}".rstrip() + "\n" for example in COMMANDS[name].examples)
    return "\n".join([*sections, "examples:\n" + "".join(examples)])


def overview_parser() -> argparse.ArgumentParser:
    sections = [_filled(ABOUT) + "\n"]
    for aim, commands in BY_PURPOSE.items():
        sections.append(_listing(f"To {aim}", {name: one.summary for name, one in commands.items()}))
    closing = "mrp COMMAND --help has a command's options and examples. mrp --version gives the version."
    parser = argparse.ArgumentParser(
        "mrp", "mrp COMMAND [options]", "\n".join(sections), closing, add_help=False, **_PLAIN
    )
    parser.add_argument("-h", "--help", HELP_ALL, action="help", help=argparse.SUPPRESS)
    return parser


def for_tuning(parser: argparse.ArgumentParser, meaning: str) -> str:
    """The help of a flag that only `--help-all` shows."""
    return meaning if parser.get_default("shows_all") else argparse.SUPPRESS


def _filled(text: str) -> str:
    return "\n\n".join(textwrap.fill(paragraph, _WIDTH) for paragraph in text.strip().split("\n\n"))


def _listing(title: str, meanings: dict[str, str]) -> str:
    indent = " " * (2 + _NAME_WIDTH)
    lines = [
        textwrap.fill(meaning, _WIDTH, initial_indent=f"  {name:{_NAME_WIDTH}}", subsequent_indent=indent)
        for name, meaning in meanings.items()
    ]
    return "\n".join([f"{title}:", *lines, ""])
