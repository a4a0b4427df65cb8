"""Say whether solutions are feasible and what they cost. Exit status 1: one is not, or a claimed cost is false."""

import argparse
import os
from typing import TYPE_CHECKING, Any

from checker import CertificateError, Cluster, InputError, Instance, check
from checker.files.solver_layouts import stated_objective
from checker.files.sources import Origin, name_of
from checker.instance import Array
from checker.io.instances import is_model, is_tables, original_beside
from checker.io.solutions import answer_in, read_bytes
from mrp_suite.cli import arguments
from mrp_suite.cli.text import complain, emit, note, warn
from mrp_suite.wording.checked import Checked
from mrp_suite.wording.records import merits, record_fields
from mrp_suite.wording.violations import Findings

if TYPE_CHECKING:
    from checker import Move
    from checker.proof.claim import Claim


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="the model file; - is standard input, here and below")
    files = "ORIGINAL, then each SOLUTION; or one SOLUTION alone, if assignment_X.txt is beside model_X.txt"
    parser.add_argument("files", nargs="+", metavar="FILE", help=f"{files}. A SOLUTION may be a file of steps")
    original = "the original assignment, whatever lies beside the model; each FILE is then a solution"
    parser.add_argument("--original", metavar="FILE", help=original)
    parser.add_argument("--claim", type=arguments.whole(None), metavar="COST", help="is this cost true? If not, why?")
    parser.add_argument("--certificate", metavar="FILE", help="a proof of a lower bound: show the gap to it")
    parser.add_argument("--all", action="store_true", help="list every violation and every costly machine")
    parser.add_argument("--html", metavar="FILE", help="write a page of each machine's use, the violations and moves")
    arguments.add_one_based(parser)
    arguments.add_goal(parser)


def execute(args: argparse.Namespace) -> int:
    instance, solutions = _instance_and_solutions(args)
    proof = _verified(instance, args.certificate) if args.certificate else None
    if proof:
        instance = proof.scope.instance
    basis = _basis(args, instance)

    checked = []
    unreadable = []
    for source in solutions:
        try:
            raw = read_bytes(source, instance)
            answer = answer_in(raw, instance, Origin(name_of(source), args.one_based))
        except InputError as error:
            complain(error)
            unreadable.append(name_of(source))
            if args.json:
                emit({"solution": source, "error": str(error)})
            continue
        one = _checked(instance, name_of(source), answer, args.claim)
        checked.append(one._replace(proof=proof, stated_objective=stated_objective(raw)))
        if args.json:
            emit({"solution": source, **basis, **_fields(instance, checked[-1], args.claim)})

    if checked:
        _warn(instance, checked)
        _show(args, instance, checked, unreadable, basis)
    if unreadable:
        return 2
    sound = all(one.feasible and args.claim in (None, one.report.cost.total) for one in checked)
    is_rejected = args.certificate and not proof
    return 0 if sound and not is_rejected else 1


def _instance_and_solutions(args: argparse.Namespace) -> tuple[Instance, list[str]]:
    solutions = args.files
    is_original_open = not args.original and not is_tables(args.model)
    is_original_first = is_original_open and len(solutions) > 1
    if is_original_first:
        args.original, *solutions = solutions
    elif is_original_open and os.path.isfile(args.model) and not original_beside(args.model):
        raise InputError("expected MODEL ORIGINAL SOLUTION; ORIGINAL may be left out only where it is beside the model")
    if args.html and len(solutions) > 1:
        raise InputError("--html shows one solution, but several are given")
    instance = _instance(args, solutions)
    if is_original_first and (doubt := arguments.doubt_about_original(instance, args.model)):
        cause = f"{args.original}: the first of several files is the original, but {doubt}"
        advice = "If they are all solutions, or in the wrong order, or this is the original, say so by --original FILE"
        raise InputError(f"{cause}. {advice}")
    return instance, solutions


def _basis(args: argparse.Namespace, instance: Instance) -> dict[str, str]:
    """What the verdicts depend on, beside the model and the solutions."""
    if isinstance(instance, Cluster):
        return {"goal": instance.goal}
    return {"original": name_of(args.original or original_beside(args.model) or "")}


def _warn(instance: Instance, checked: list[Checked]) -> None:
    if isinstance(instance, Cluster):
        from mrp_suite.cli.plan_notes import warn_of_plan

        for one in checked:
            warn_of_plan(instance, one.name, one.assignment, one.moves)
    elif not checked[0].report.original_feasible:
        warn("the original assignment is itself infeasible; mrp info lists its violations")


def _show(
    args: argparse.Namespace, instance: Instance, checked: list[Checked], unreadable: list[str], basis: dict[str, str]
) -> None:
    if not args.json:
        from mrp_suite.cli import check_view

        original = os.path.basename(basis.get("original", ""))
        sentence = f"The original is {original}" if original else f"The goal is {basis['goal']}"
        if len(checked) + len(unreadable) == 1:
            check_view.explain(instance, checked[0], sentence, args.claim, args.all)
        else:
            check_view.rank(instance, checked, unreadable, sentence, args.claim, args.all)
    if args.html:
        _write_page(args, instance, checked[0])


def _checked(instance: Instance, name: str, answer: "Array | list[Move]", claim: int | None) -> Checked:
    if isinstance(answer, list):
        from checker import replay

        replayed = replay(instance, answer)
        checked = Checked(name, replayed.solution, replayed.report, [], answer, replayed)
    else:
        checked = Checked(name, answer, check(instance, answer), [])
    if claim is None or claim == checked.report.cost.total:
        return checked
    from mrp_suite.programs.misreadings import explanations

    return checked._replace(explanations=explanations(instance, instance.assignment(checked.assignment), claim))


def _write_page(args: argparse.Namespace, instance: Instance, checked: Checked) -> None:
    from mrp_suite.picture.page import write_page

    write_page(args.html, instance, checked)
    if not args.json:
        note(f"Wrote {args.html}")


def _instance(args: argparse.Namespace, solutions: list[str]) -> Instance:
    try:
        return arguments.load(args, [args.html], [*solutions, args.certificate])
    except InputError:
        if not is_model(args.model) and is_model(solutions[-1]):
            cause = f"{solutions[-1]} is a model, which comes first"
            raise InputError(f"{cause}: the arguments are in the wrong order") from None
        raise


def _verified(instance: Instance, path: str) -> "Claim | None":
    """None if the certificate is rejected."""
    from checker import read_certificate
    from mrp_suite.cli.verify import claim_on

    try:
        return claim_on(instance, read_certificate(path))
    except CertificateError as error:
        complain(f"certificate {path} is rejected: {error}")
        return None


def _fields(instance: Instance, checked: Checked, claim: int | None) -> dict[str, Any]:
    report, total = checked.report, checked.report.cost.total
    fields: dict[str, Any] = {
        "feasible": checked.feasible,
        "cost": {"total": total, **report.cost._asdict()},
        "violations": Findings(instance, checked.assignment, report).fields(),
        "moved": report.moved,
        "original_cost": report.original_cost.total,
        "original_feasible": report.original_feasible,
        "lower_bound": report.lower_bound,
        "roadef_lb_score": report.roadef_lb_score if checked.feasible else None,
        "roadef_score": report.roadef_score if checked.feasible else None,
        "instance": report.official.name if report.official else None,
        **record_fields(report.official),
    }
    if isinstance(instance, Cluster):
        fields["cost_scale"] = instance.names.cost_scale
    if replayed := checked.replay:
        from mrp_suite.wording.peaks import peak_fields, peak_of
        from mrp_suite.wording.steps import fault_fields

        fault = replayed.fault and fault_fields(instance, replayed.fault)
        fields |= {"steps": replayed.steps, "parked": replayed.parked, "moves": replayed.moves, "fault": fault}
        fields["peak"] = None if fault else peak_fields(instance, peak_of(instance, checked.moves or []))
    if (stated := checked.stated_objective) is not None:
        fields["stated_objective"] = int(stated) if stated == int(stated) else float(stated)
    if claim is not None:
        fields["claim_holds"] = checked.feasible and claim == total
        fields["claim_explained_by"] = checked.explanations
    if checked.proof:
        fields |= checked.proof.fields("proven_bound")
        fields |= {"proven_gap": checked.proven_gap, "optimal": checked.proven_gap == 0}
    if report.official:
        for merit, holds in merits(report.official, total).items():
            fields[merit] = fields.get(merit) or (checked.feasible and holds)  # a certificate may have shown more
    return fields
