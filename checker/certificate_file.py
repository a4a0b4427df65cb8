"""Certificates as JSON files, gzipped if the name ends in .gz."""

import json
import os
import zlib

from checker.certificate import Certificate
from checker.errors import CertificateError, excerpt
from checker.sources import Source, name_of, read_all
from checker.writing import write_bytes

FORMAT, VERSION = "mrp-certificate", 1
_LARGEST = 2**28


def write_certificate(path: Source, certificate: Certificate) -> None:
    text = json.dumps({"format": FORMAT, "version": VERSION, **certificate._asdict()}, separators=(",", ":")).encode()
    write_bytes(path, [zlib.compress(text, 1, wbits=31) if os.fspath(path).endswith(".gz") else text + b"\n"])


def read_certificate(source: Source) -> Certificate:
    """Read a certificate. Only `verify` says whether its content holds."""
    name = name_of(source)
    text = read_all(source, _LARGEST, "a certificate")
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise CertificateError(f"{name}: damaged, or no certificate: {error}") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise CertificateError(f"{name}: no certificate: the key 'format' is not '{FORMAT}'")
    if fields.get("version") != VERSION:
        raise CertificateError(f"{name}: format version {excerpt(fields.get('version'))} is unknown to this release")
    if missing := [key for key in Certificate._fields if key not in fields]:
        raise CertificateError(f"{name}: damaged: the key '{missing[0]}' is missing")
    return Certificate(*(fields[key] for key in Certificate._fields))
