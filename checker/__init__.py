"""What is true: instances, file formats, constraints, costs, scores and proofs, in exact arithmetic."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from checker.clusters.checking import check
from checker.clusters.cluster import Cluster
from checker.errors import CertificateError, InputError, UnsupportedError
from checker.files.writing import write_instance, write_solution
from checker.instance import Cost, Instance
from checker.io.instances import read_instance
from checker.io.solutions import read_solution, read_steps
from checker.report import Report
from checker.scores import aggregate_bound, score
from checker.violations import (
    CapacityViolation,
    ConflictViolation,
    DependencyViolation,
    SpreadViolation,
    TransientViolation,
    Violation,
)

if TYPE_CHECKING:
    from checker.clusters.plan import solution_of, write_plan
    from checker.clusters.tables import cluster_of
    from checker.io.steps import write_steps
    from checker.proof.certificate import Certificate
    from checker.proof.file import read_certificate, write_certificate
    from checker.proof.verifier import verify
    from checker.steps import Move, replay

__all__ = [
    "CapacityViolation",
    "Certificate",
    "CertificateError",
    "Cluster",
    "ConflictViolation",
    "Cost",
    "DependencyViolation",
    "InputError",
    "Instance",
    "Move",
    "Report",
    "SpreadViolation",
    "TransientViolation",
    "UnsupportedError",
    "Violation",
    "aggregate_bound",
    "check",
    "cluster_of",
    "read_certificate",
    "read_instance",
    "read_solution",
    "read_steps",
    "replay",
    "score",
    "solution_of",
    "verify",
    "write_certificate",
    "write_instance",
    "write_plan",
    "write_solution",
    "write_steps",
]

# Loaded on first use, so that `mrp check` starts fast.
_MODULES = {
    "Certificate": "proof.certificate",
    "Move": "steps",
    "cluster_of": "clusters.tables",
    "read_certificate": "proof.file",
    "replay": "steps",
    "solution_of": "clusters.plan",
    "verify": "proof.verifier",
    "write_certificate": "proof.file",
    "write_plan": "clusters.plan",
    "write_steps": "io.steps",
}


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})


if not TYPE_CHECKING:  # or a type checker would take any name

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            return getattr(import_module(f"checker.{_MODULES[name]}"), name)
        raise AttributeError(f"module 'checker' has no attribute '{name}'")
