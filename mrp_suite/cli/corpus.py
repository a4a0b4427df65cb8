"""Prove the optima of the built-in instances again: by certificates, by the MIP, and by exhaustive search if tiny."""

import argparse
from pathlib import Path

import reference_mip
from checker import check, write_certificate
from checker.proof.claim import Scope
from checker.proof.verifier import verified_claim
from mrp_suite.cli import display
from mrp_suite.cli.compile import compile_all
from mrp_suite.cli.overwriting import require_free_for_instance
from mrp_suite.regress.corpus import Case, corpus, prove
from mrp_suite.regress.failures import save_instance
from reference_mip.certified.engines import ENGINES

_STORED = ("tiny", "medium")  # the large tier is planted, and verified whenever it is made


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tier", choices=_STORED, metavar="TIER", help="only this one (default: both)")
    parser.add_argument("--out", metavar="DIR", help="also write the instances there; the medium ones into DIR/medium")


def execute(args: argparse.Namespace) -> int:
    cases = [(tier, case) for tier in ([args.tier] if args.tier else _STORED) for case in corpus(tier)]
    compile_all(ENGINES)
    failed = []
    with display.status(len(cases)) as update:
        for done, (tier, case) in enumerate(cases):
            update(case.name, done)
            out = args.out and Path(args.out, "" if tier == "tiny" else tier)
            if out:
                model, original = (out / f"{kind}_{case.name}.txt" for kind in ("model", "assignment"))
                require_free_for_instance(model, original, case.instance, "choose another --out")
                save_instance(out, case.name, case.instance)
            if not (_is_certified(case, out) and _others_agree(case, tier)):
                failed.append(case.name)
    proven = f"PROVEN  all {len(cases)} optima are certified, and the MIP and the checker agree"
    verdict = (f"NOT PROVEN  {', '.join(failed)}", display.BAD) if failed else (proven, display.GOOD)
    display.conclude(args.json, {"proven": not failed, "instances": len(cases), "failed": failed}, *verdict)
    return 1 if failed else 0


def _is_certified(case: Case, out: Path | None) -> bool:
    stored = check(case.instance, case.solution)
    if not stored.feasible or stored.cost.total != case.optimum:
        return False
    certificate = reference_mip.prove(case.instance, start=case.solution).certificate
    assert certificate
    if verified_claim(case.instance, certificate).bound_for(Scope(case.instance)) != case.optimum:
        return False
    if out:
        write_certificate(out / f"certificate_{case.name}.json.gz", certificate)
    return True


def _others_agree(case: Case, tier: str) -> bool:
    mip = reference_mip.solve_exact(case.instance, start=None if tier == "tiny" else case.solution)
    if (mip.status, mip.lower_bound) != ("optimal", case.optimum):
        return False
    again = prove(case.name, case.instance) if tier == "tiny" else case
    return (again.optimum, again.reachable) == (case.optimum, case.reachable)
