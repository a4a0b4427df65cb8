"""Settings, and `together` groups, that cannot be used are refused with their place and cause."""

import pytest

from checker import InputError
from tests.tables import rows_on_hosts


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"goal": "fast"}, "goal: expected one of"),
        ({"safety_share": 90}, "safety_share: expected a share from 0 to 1"),
        ({"safety_share": "most"}, "safety_share: expected a number"),
        ({"decimal_mark": ";"}, "decimal_mark: expected"),
        ({"encoding": "morse"}, "encoding: .* is no known encoding"),
        ({"overcommit": {"cpu": 0}}, "overcommit.cpu: expected a factor above 0"),
        ({"balance": {}}, "balance: expected a list of tables"),
        ({"balance": [{"first": "cpu"}]}, "balance: the key 'second' is missing"),
        ({"load": {"cpus": 1}}, "load: there is no resource"),
        ({"weights": 3}, "weights: expected a table"),
        ({"transient": "cpu"}, "transient: expected a list of column names"),
    ],
)
def test_a_bad_setting(settings, words):
    with pytest.raises(InputError, match=words):
        rows_on_hosts([{}], settings=settings)


@pytest.mark.parametrize(
    ("members", "more", "words"),
    [
        ([{}, {"machine": "h1"}], {"settings": {"transient": ["cpu"]}}, "transient, and is not on one machine"),
        ([{"service": "a"}, {"service": "b"}], {"settings": {"weights": {"service_move": 1}}}, "has two services"),
        (
            [{"service": "a"}, {"service": "b"}],
            {"services": [{"service": "a", "depends_on": "b"}]},
            "each with a spread or a dependency",
        ),
    ],
)
def test_a_group_that_the_model_cannot_express(members, more, words):
    with pytest.raises(InputError, match=words):
        rows_on_hosts([row | {"together": "g"} for row in members], **more)
