"""Parameters, and their files."""

import pytest

from checker import InputError
from heuristic import PlusParams, SmartParams


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_parameters_from_toml(tmp_path, encoding):
    (tmp_path / "p.toml").write_text("version = 1  # café\rheat = 5\r\nmax_machines = 2\n", encoding)
    assert SmartParams.from_toml(tmp_path / "p.toml") == SmartParams(heat=5, max_machines=2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("heet = 1", "'heet' is no parameter"),
        ("cooling_factor = 2", "at most 1"),
        ("max_machines = 1.5", "whole"),
        ("version = 2", "version"),
        ("heat =", "line 1|end of"),
    ],
)
def test_bad_parameters_name_the_file_and_the_cause(tmp_path, text, cause):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(InputError, match=f"p.toml: .*({cause})"):
        SmartParams.from_toml(tmp_path / "p.toml")


def test_the_parameters_are_validated_and_loaded(tmp_path):
    (tmp_path / "p.toml").write_text("ejection_chains = 0\nfocus = 3")
    assert PlusParams.from_toml(tmp_path / "p.toml") == PlusParams(ejection_chains=0, focus=3)
    with pytest.raises(InputError, match="penalised_share: expected a number of at least 0 and at most 0.99"):
        PlusParams(penalised_share=1)
