"""Certificates as JSON files, gzipped if the name ends in .gz."""

import json
import os
import zlib
from pathlib import Path

from checker.arguments import validated
from checker.errors import CertificateError, InputError, excerpt
from checker.files.atomic import write_bytes
from checker.files.sources import Source, name_of
from checker.files.structured import Limits, read_json
from checker.proof.certificate import MAX_LISTS, MAX_VALUES, Certificate

FORMAT = "mrp-certificate"
VERSION = 4
_LIMITS = Limits(text=2**28, values=MAX_VALUES, containers=MAX_LISTS, quoted=2**25)
_KEYS = {  # by version
    1: Certificate._fields[: Certificate._fields.index("rows")],
    2: Certificate._fields[: Certificate._fields.index("kinds")],
    3: Certificate._fields[: Certificate._fields.index("forced_from")],
    VERSION: Certificate._fields,
}


@validated
def write_certificate(path: Source, certificate: Certificate) -> None:
    """Write a certificate as JSON.

    Parameters
    ----------
    path
        A file. It is gzipped if the name ends in .gz.
    certificate
        The proof.
    """
    fields = {key: value for key, value in certificate._asdict().items() if key in _KEYS[1] or value or value == 0}
    text = json.dumps({"format": FORMAT, "version": VERSION, **fields}, separators=(",", ":")).encode()
    write_bytes(path, [zlib.compress(text, 1, wbits=31) if os.fspath(path).endswith(".gz") else text + b"\n"])


@validated
def read_certificate(source: Source) -> Certificate:
    """Read a certificate. Only `verify` says whether its content holds.

    Parameters
    ----------
    source
        A file, or "-" for standard input.
    """
    try:
        fields = read_json(source, _LIMITS, "a certificate")
    except InputError as error:
        if source == "-" or (os.access(source, os.R_OK) and Path(source).is_file()):
            raise CertificateError(str(error).removeprefix(f"{name_of(source)}: ")) from None
        raise
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise CertificateError(f"no certificate: the key 'format' is not '{FORMAT}'")
    if fields.get("version") not in tuple(_KEYS):
        raise CertificateError(f"format version {excerpt(fields.get('version'))} is unknown to this release")
    if missing := [key for key in _KEYS[1] if key not in fields]:
        raise CertificateError(f"damaged: the key '{missing[0]}' is missing")
    return Certificate(**{key: fields[key] for key in _KEYS[fields["version"]] if key in fields})
