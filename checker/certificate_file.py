"""Certificates as JSON files, gzipped if the name ends in .gz."""

import json
import os
import zlib

from checker.atomic import write_bytes
from checker.certificate import Certificate
from checker.errors import CertificateError, InputError, excerpt
from checker.sources import Source, name_of, read_all

FORMAT, VERSION = "mrp-certificate", 1
_LARGEST = 2**28


def write_certificate(path: Source, certificate: Certificate) -> None:
    text = json.dumps({"format": FORMAT, "version": VERSION, **certificate._asdict()}, separators=(",", ":")).encode()
    write_bytes(path, [zlib.compress(text, 1, wbits=31) if os.fspath(path).endswith(".gz") else text + b"\n"])


def read_certificate(source: Source) -> Certificate:
    """Read a certificate. Only `verify` says whether its content holds."""
    try:
        fields = json.loads(read_all(source, _LARGEST, "a certificate"))
    except InputError as error:
        if source == "-" or (os.access(source, os.R_OK) and os.path.isfile(source)):
            raise CertificateError(str(error).removeprefix(f"{name_of(source)}: ")) from None
        raise
    except (ValueError, RecursionError) as error:
        raise CertificateError(f"damaged, or no certificate: {error}") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise CertificateError(f"no certificate: the key 'format' is not '{FORMAT}'")
    if fields.get("version") != VERSION:
        raise CertificateError(f"format version {excerpt(fields.get('version'))} is unknown to this release")
    if missing := [key for key in Certificate._fields if key not in fields]:
        raise CertificateError(f"damaged: the key '{missing[0]}' is missing")
    return Certificate(*(fields[key] for key in Certificate._fields))
