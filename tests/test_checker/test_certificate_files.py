"""Certificates as files."""

import json

import pytest

from checker import CertificateError, read_certificate, verify, write_certificate
from tests.certificates import proven_cases
from tests.instances import small


@pytest.mark.parametrize("name", ["proof.json", "proof.json.gz"])
def test_files_round_trip_and_damage_is_rejected(tmp_path, name):
    certificate = proven_cases("machine_trees")[0][1]
    write_certificate(tmp_path / name, certificate)
    assert read_certificate(tmp_path / name) == certificate
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-9])
    with pytest.raises(CertificateError, match="damaged"):
        read_certificate(tmp_path / name)


def test_version_1_opens_and_a_later_one_is_named(tmp_path):
    fields = {
        "format": "mrp-certificate",
        "version": 1,
        "instance": small().digest,
        "lower_bound": 7,
        "scale": 1,
        "process_prices": [],
        "trees": [],
    }
    (tmp_path / "proof").write_text(json.dumps(fields))
    assert verify(small(), read_certificate(tmp_path / "proof")) == 7
    (tmp_path / "proof").write_text(json.dumps(fields | {"version": 5}))
    with pytest.raises(CertificateError, match="version '5'"):
        read_certificate(tmp_path / "proof")


def test_a_file_of_empty_lists_is_refused_before_it_is_parsed(tmp_path):
    (tmp_path / "proof").write_text("[" + "[]," * 2**21 + "oops")
    with pytest.raises(CertificateError, match="more than 2,097,152 lists"):
        read_certificate(tmp_path / "proof")


@pytest.mark.parametrize("start", ["", '\\"'])
def test_one_vast_string_is_refused_before_it_is_parsed(tmp_path, start):
    (tmp_path / "proof").write_text('{"format": "' + start + "a" * 2**25 + '"}')
    with pytest.raises(CertificateError, match="characters in strings"):
        read_certificate(tmp_path / "proof")
