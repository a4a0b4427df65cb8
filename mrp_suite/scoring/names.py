"""The official instances by name, however a paper spells it."""

import re

from checker.official import OFFICIAL, Official

_GAP = r"[\s_.\-\u2010-\u2015]*"
_NAME = re.compile(
    rf"(?:model|instance)?{_GAP}(?:(a){_GAP}([12]){_GAP}0?([1-5])|([bx]){_GAP}0?([1-9]|10))(?:\.txt)?", re.IGNORECASE
)
_LIKE_A_NAME = re.compile(rf"[a-z](?:{_GAP}[0-9]{{1,2}}){{1,2}}", re.IGNORECASE)
_BY_NAME = {known.name: known for known in OFFICIAL}


def official_named(text: str) -> Official | None:
    """`b_1`, `B-01`, `B1` and `model_b_01.txt` are one."""
    if not (match := _NAME.fullmatch(text.strip())):
        return None
    return _BY_NAME[f"a{match[2]}_{match[3]}" if match[1] else f"{match[4].lower()}_{match[5]}"]


def looks_like_a_name(text: str) -> bool:
    return bool(_LIKE_A_NAME.fullmatch(text.strip()))
