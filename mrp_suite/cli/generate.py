"""Write a random instance whose original assignment is feasible and worth improving."""

import argparse
import dataclasses
from pathlib import Path

from checker import InputError, read_instance
from mrp_suite.cli import arguments, display
from mrp_suite.cli.explain import require_feasible
from mrp_suite.cli.text import count, emit
from mrp_suite.lab.generator import generate
from mrp_suite.lab.recipe import Recipe
from mrp_suite.lab.regress import save_instance
from mrp_suite.lab.tiny import tiny_instance


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", required=True, metavar="DIR", help="the folder for model_NAME.txt and assignment_NAME.txt"
    )
    parser.add_argument("--name", help="default: from the sizes and the seed")
    arguments.add_seed(parser)
    parser.add_argument(
        "--like", metavar="NAME", help="take the sizes and character of an official instance, such as b_10"
    )
    parser.add_argument("--tiny", action="store_true", help="the instance that crosscheck --random draws for this seed")
    for knob in dataclasses.fields(Recipe):
        default = "from the sizes" if knob.default is None else f"{knob.default:,}"
        parser.add_argument(
            "--" + knob.name.replace("_", "-"),
            type=arguments.whole(0) if knob.metadata["whole"] else float,
            metavar="N",
            help=f"{knob.metadata['meaning']} (default: {default})",
        )


def execute(args: argparse.Namespace) -> int:
    knobs = {knob.name: value for knob in dataclasses.fields(Recipe) if (value := getattr(args, knob.name)) is not None}
    if args.tiny and (knobs or args.like):
        raise InputError("--tiny draws its own settings, so it goes with no knob and not with --like")
    if args.name and Path(args.name).name != args.name:
        raise InputError(f"--name {args.name}: is part of a file name, so it cannot hold a folder")
    instance = tiny_instance(args.seed) if args.tiny else generate(args.seed, like=args.like, **knobs)
    report = require_feasible(instance, instance.original, "the generated original")
    # The digest keeps instances with the same sizes and other knobs apart.
    name = args.name or f"p{instance.num_processes}_m{instance.num_machines}_s{args.seed}_{instance.digest[:6]}"
    model, original = (Path(args.out, f"{kind}_{name}.txt") for kind in ("model", "assignment"))
    if args.name and model.exists() and read_instance(model).digest != instance.digest:
        raise InputError(f"{model}: holds another instance; choose another --name")
    save_instance(args.out, name, instance)
    if args.json:
        emit({"model": str(model), "original": str(original)})
    else:
        sizes = f"{count(instance.num_processes, 'process')} on {count(instance.num_machines, 'machine')}"
        display.say(f"{sizes}, original cost {report.cost.total:,}, aggregate bound {report.lower_bound:,}")
        display.say(f"Wrote {model} and {original}")
    return 0
