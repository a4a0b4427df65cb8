"""What is true: instances, file formats, constraints, costs, scores and proofs, in exact arithmetic."""

from checker.certificate import Certificate
from checker.certificate_file import read_certificate, write_certificate
from checker.errors import CertificateError, InputError, UnsupportedError
from checker.instance import Cost, Instance
from checker.proof import verify
from checker.reading import read_instance, read_solution
from checker.report import Report, check
from checker.scores import aggregate_bound, score
from checker.violations import (
    CapacityViolation,
    ConflictViolation,
    DependencyViolation,
    SpreadViolation,
    TransientViolation,
    Violation,
)
from checker.writing import write_instance, write_solution

__all__ = [
    "CapacityViolation",
    "Certificate",
    "CertificateError",
    "ConflictViolation",
    "Cost",
    "DependencyViolation",
    "InputError",
    "Instance",
    "Report",
    "SpreadViolation",
    "TransientViolation",
    "UnsupportedError",
    "Violation",
    "aggregate_bound",
    "check",
    "read_certificate",
    "read_instance",
    "read_solution",
    "score",
    "verify",
    "write_certificate",
    "write_instance",
    "write_solution",
]
