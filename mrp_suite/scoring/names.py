"""The official instances by name, however a paper spells it."""

import re

from checker.official import OFFICIAL, Official

_GAP = r"[\s_.\-\u2010-\u2015]*"
_NAME = rf"(?:(a){_GAP}([12]){_GAP},?0?([1-5])|([bx]){_GAP}0?(10|[1-9]))"
_WHOLE = re.compile(rf"\*?(?:model|instance)?{_GAP}{_NAME}(?:\.txt)? ?(?:\^\S*|[*\u2020\u2021]+)?", re.IGNORECASE)
_WITHIN = re.compile(rf"(?<![a-z0-9]){_NAME}(?![0-9])", re.IGNORECASE)
_BY_NAME = {known.name: known for known in OFFICIAL}
LIKE_A_NAME = re.compile(rf"[a-z](?:{_GAP}[0-9]{{1,2}}){{1,2}}", re.IGNORECASE)


def official_named(text: str) -> Official | None:
    """`b_1`, `B-01`, `B1*` and `model_b_01.txt` are one."""
    return _known(match) if (match := _WHOLE.fullmatch(text.strip())) else None


def mentioned(text: str) -> list[Official]:
    return list(map(_known, _WITHIN.finditer(text)))


def _known(match: re.Match[str]) -> Official:
    return _BY_NAME[f"a{match[2]}_{match[3]}" if match[1] else f"{match[4].lower()}_{match[5]}"]
