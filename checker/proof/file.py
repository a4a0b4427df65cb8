"""Certificates as JSON files, gzipped if the name ends in .gz."""

import json
import os
import zlib
from pathlib import Path

from checker.errors import CertificateError, InputError, excerpt
from checker.files.atomic import write_bytes
from checker.files.sources import Source, name_of
from checker.files.structured import Limits, read_json
from checker.proof.certificate import MOST_LISTS, MOST_VALUES, Certificate

FORMAT = "mrp-certificate"
_LIMITS = Limits(text=2**28, values=MOST_VALUES, containers=MOST_LISTS)
_ADDED_IN_2 = tuple(Certificate._field_defaults)
_IN_1 = tuple(key for key in Certificate._fields if key not in _ADDED_IN_2)


def write_certificate(path: Source, certificate: Certificate) -> None:
    """A certificate that needs nothing of version 2 is written as version 1, which every release reads."""
    fields = {key: value for key, value in certificate._asdict().items() if key in _IN_1 or value}
    version = 1 if len(fields) == len(_IN_1) else 2
    text = json.dumps({"format": FORMAT, "version": version, **fields}, separators=(",", ":")).encode()
    write_bytes(path, [zlib.compress(text, 1, wbits=31) if os.fspath(path).endswith(".gz") else text + b"\n"])


def read_certificate(source: Source) -> Certificate:
    """Read a certificate. Only `verify` says whether its content holds."""
    try:
        fields = read_json(source, _LIMITS, "a certificate")
    except InputError as error:
        if source == "-" or (os.access(source, os.R_OK) and Path(source).is_file()):
            raise CertificateError(str(error).removeprefix(f"{name_of(source)}: ")) from None
        raise
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise CertificateError(f"no certificate: the key 'format' is not '{FORMAT}'")
    if fields.get("version") not in (1, 2):
        raise CertificateError(f"format version {excerpt(fields.get('version'))} is unknown to this release")
    if missing := [key for key in _IN_1 if key not in fields]:
        raise CertificateError(f"damaged: the key '{missing[0]}' is missing")
    known = _IN_1 if fields["version"] == 1 else Certificate._fields
    return Certificate(**{key: fields[key] for key in known if key in fields})
