"""Write a cluster's tables in the challenge's format, with the names beside it."""

import argparse
from pathlib import Path

from checker import Cluster, InputError, read_instance, write_instance
from checker.clusters.read.amounts import as_decimal
from checker.io.instances import files_behind, is_tables
from mrp_suite.cli import arguments, display
from mrp_suite.cli.overwriting import require_free, require_free_for_instance
from mrp_suite.cli.text import warn
from mrp_suite.documents import read_document, write_document

FORMAT, VERSION = "mrp-names", 1
_ADVICE = "choose another --out"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="with machines.csv and processes.csv")
    parser.add_argument("--out", required=True, metavar="DIR", help="for model_X.txt, assignment_X.txt, names_X.json")
    arguments.add_goal(parser)


def execute(args: argparse.Namespace) -> int:
    if not is_tables(args.folder):
        raise InputError(f"{args.folder}: is not a folder of tables")
    cluster = read_instance(args.folder, goal=args.goal)
    assert isinstance(cluster, Cluster)
    for warning in cluster.warnings:
        warn(warning)
    arguments.note_rounding(cluster)
    name, out = Path(args.folder).resolve().name.removesuffix(".zip"), Path(args.out)
    model = out / f"model_{name}.txt"
    original = out / f"assignment_{name}.txt"
    names = out / f"names_{name}.json"
    out.mkdir(parents=True, exist_ok=True)
    arguments.guard_outputs([model, original, names], files_behind(args.folder))
    require_free_for_instance(model, original, cluster, _ADVICE)
    require_free(names, lambda: _instance_in(names) == cluster.digest, "instance's names", _ADVICE)
    write_instance(cluster, model, original)
    units = [as_decimal(unit, grouped=False) for unit in cluster.names.units]
    write_document(names, FORMAT, VERSION, {"instance": cluster.digest, **cluster.names._asdict(), "units": units})
    display.conclude(
        args.json,
        {"model": str(model), "original": str(original), "names": str(names)},
        f"Wrote {model}, {original} and {names}",
    )
    return 0


def _instance_in(names: Path) -> object:
    return read_document(names, FORMAT, VERSION, {"instance": str})["instance"]
