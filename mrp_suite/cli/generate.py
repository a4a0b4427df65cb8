"""Write a random instance whose original assignment is feasible and worth improving."""

import argparse
import dataclasses
from pathlib import Path

from checker import InputError, read_certificate, write_certificate, write_solution
from mrp_suite.cli import arguments, display
from mrp_suite.cli.overwriting import require_free, require_free_for_assignment, require_free_for_instance
from mrp_suite.cli.text import emit
from mrp_suite.generating.generator import generate
from mrp_suite.generating.planting.planter import plant
from mrp_suite.generating.recipe import Recipe
from mrp_suite.generating.tiny import tiny_instance, wide_instance
from mrp_suite.guards import require_feasible
from mrp_suite.regress.failures import save_instance
from mrp_suite.wording.text import count, flag_of

_ADVICE = "choose another --name"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", default=".", metavar="DIR", help="for model_NAME.txt and the rest (default: here)")
    parser.add_argument("--planted", action="store_true", help="also write an optimal solution and its certificate")
    parser.add_argument("--name", help="default: from the sizes and the seed")
    arguments.add_seed(parser)
    parser.add_argument("--like", metavar="NAME", help="take the sizes and character of an official instance, as b_10")
    parser.add_argument("--tiny", action="store_true", help="the instance that regress --random draws for this seed")
    parser.add_argument("--wide", action="store_true", help="likewise, with its values raised to near 2^32")
    for knob in dataclasses.fields(Recipe):
        unset = "all differ" if knob.name == "sizes" else "from the sizes"
        default = unset if knob.default is None else f"{knob.default:,}"
        flag = flag_of(knob.name)
        kind = arguments.whole(0) if knob.metadata["whole"] else float
        parser.add_argument(flag, type=kind, metavar="N", help=f"{knob.metadata['meaning']} (default: {default})")


def execute(args: argparse.Namespace) -> int:
    knobs = {knob.name: value for knob in dataclasses.fields(Recipe) if (value := getattr(args, knob.name)) is not None}
    args.tiny = args.tiny or args.wide
    if args.tiny and (knobs or args.like or args.planted):
        raise InputError("--tiny draws its own settings, so it goes with no knob and not with --like or --planted")
    if args.name and Path(args.name).name != args.name:
        raise InputError(f"--name {args.name}: is part of a file name, so it cannot hold a folder")
    tiny = wide_instance if args.wide else tiny_instance
    planted = plant(args.seed, like=args.like, **knobs) if args.planted else None
    if planted:
        instance = planted.instance
    else:
        instance = tiny(args.seed) if args.tiny else generate(args.seed, like=args.like, **knobs)
    report = require_feasible(instance, instance.original, "the generated original")
    # The digest keeps instances with the same sizes and other knobs apart.
    name = args.name or f"p{instance.num_processes}_m{instance.num_machines}_s{args.seed}_{instance.digest[:6]}"
    model, original = (Path(args.out, f"{kind}_{name}.txt") for kind in ("model", "assignment"))
    solution = Path(args.out, f"solution_{name}.txt")
    certificate = Path(args.out, f"certificate_{name}.json.gz")
    require_free_for_instance(model, original, instance, _ADVICE)
    if planted:
        require_free_for_assignment(solution, instance, planted.solution, "solution", _ADVICE)
        require_free(certificate, lambda: read_certificate(certificate).instance == instance.digest, "proof", _ADVICE)
    save_instance(args.out, name, instance)
    paths = {"model": str(model), "original": str(original)}
    if planted:
        paths |= {"solution": str(solution), "certificate": str(certificate)}
        write_solution(solution, planted.solution)
        write_certificate(certificate, planted.certificate)
    if args.json:
        emit({**paths, "optimum": planted.optimum} if planted else paths)
    else:
        sizes = f"{count(instance.num_processes, 'process')} on {count(instance.num_machines, 'machine')}"
        display.say(f"{sizes}, original cost {report.cost.total:,}, aggregate bound {report.lower_bound:,}")
        if planted:
            display.say(f"The optimum is {planted.optimum:,}, certified in integer arithmetic")
        display.say(f"Wrote {', '.join(paths.values())}")
    return 0
