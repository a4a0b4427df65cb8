"""Check every record, and write the tables of the package and the manual: `check_records.py FOLDER`.

FOLDER has the official instances. Of one that it lacks, only the files' claims can be read: the cost in the solution's
name, and the bound and the digest in the certificate.
"""

import re
import sys
from pathlib import Path
from typing import NamedTuple

from checker import Instance, check, read_certificate, read_instance, read_solution, score
from checker.files.atomic import write_bytes
from checker.io.instances import models_in
from checker.official import OFFICIAL, Official
from checker.proof.verifier import verified_claim

ROOT = Path(__file__).parents[1]
_MODULE_HEAD = '''"""The record book. scripts/check_records.py writes this from the files in records/."""

# By official instance: its aggregate bound, our best certified bound, and the cost of our best solution.
RECORDS = {
'''
_TABLE_HEAD = """| Instance | Certified bound | Our best cost | Gap | Best published |
|---|---|---|---|---|
"""


class Record(NamedTuple):
    aggregate_bound: int
    certified_bound: int
    cost: int


def checked_record(known: Official, instance: Instance | None, verifies: bool = True) -> Record:
    """Raises ValueError, or one of the checker's errors, if a file does not show what it claims."""
    (solution,) = (ROOT / "records").glob(f"{known.name}_*.txt")
    cost = int(solution.stem.rpartition("_")[2])
    certificate = read_certificate(ROOT / f"records/certificate_{known.name}.json.gz")
    bound = certificate.lower_bound
    if not certificate.instance.startswith(known.digest) or bound is None or bound > cost:
        raise ValueError(f"{known.name}: the certificate is for another instance, or contradicts the solution")
    if certificate.max_moves is not None:
        raise ValueError(f"{known.name}: the certificate holds only within a budget of moves")
    if instance is None:
        return Record(known.aggregate_bound, bound, cost)
    report = check(instance, read_solution(solution, instance))
    if report.official != known or not report.feasible or report.cost.total != cost:
        raise ValueError(f"{solution}: is no feasible solution of {known.name} at that cost")
    if verifies:
        verified_claim(instance, certificate)
    return Record(report.lower_bound, bound, cost)


def module_text(records: dict[str, Record]) -> str:
    rows = (f'    "{name}": ({", ".join(f"{number:_}" for number in one)}),\n' for name, one in records.items())
    return _MODULE_HEAD + "".join(rows) + "}\n"


def manual_table(records: dict[str, Record]) -> str:
    rows, sums = [], dict.fromkeys("abx", 0.0)
    for known in OFFICIAL:
        _, bound, cost = records[known.name]
        gap = "optimal" if cost == bound else f"{cost - bound:,}"
        rows.append(f"| {known.name} | {bound:,} | {cost:,} | {gap} | {known.best_published:,} |\n")
        sums[known.name[0]] += score(cost, known.competition_best, known.original_cost)
    scores = ", ".join(f"{total:.3f} on set {name.upper()}" for name, total in sums.items())
    return f"{_TABLE_HEAD}{''.join(rows)}\nThe ROADEF scores of our best costs sum to {scores}.\n"


def main(folder: Path) -> None:
    models, records = models_in(folder), {}
    for known in OFFICIAL:
        instance = read_instance(models[known.name]) if known.name in models else None
        records[known.name] = checked_record(known, instance)
        sys.stdout.write(f"{known.name}: {'checked' if instance else 'not checked, as the folder lacks it'}\n")
    write_bytes(ROOT / "checker/records.py", [module_text(records).encode()])
    page = ROOT / "docs/records.md"
    text = re.sub(r"(?s)\| Instance \|.*?sum to [^\n]*\n", manual_table(records), page.read_text())
    write_bytes(page, [text.encode()])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
