"""Write the sound proofs that the verifier's tests alter, so that those tests need no compiler."""

import gzip
import json
from pathlib import Path

from reference_mip import lower_bound, prove
from tests.certificates import PROVEN_INSTANCES, STORED_PROOFS

PROVERS = {
    "machine_trees": lambda instance: lower_bound(instance, "decomposition", threads=1),
    "assignment_tree": lambda instance: prove(instance, threads=1),
    "infeasibility": lambda instance: prove(instance, threads=1),
    "kind_tree": lambda instance: lower_bound(instance, "branch-and-price", threads=1),
}


def main(path: Path) -> None:
    proofs = {}
    for kind, prover in PROVERS.items():
        certificates = [prover(instance).certificate._asdict() for instance in PROVEN_INSTANCES[kind]()]
        proofs[kind] = [{key: value for key, value in fields.items() if value != ()} for fields in certificates]
    path.write_bytes(gzip.compress(json.dumps(proofs).encode(), mtime=0))


if __name__ == "__main__":
    main(STORED_PROOFS)
