"""A cost as a program prints it."""

import re
from fractions import Fraction

NUMBER = r"-?[0-9]{1,60}(?:\.[0-9]{0,60})?(?:[eE]\+?[0-9]{1,2})?"
_GROUPED = re.compile(r"-?[0-9]{1,3}(?:[,_'][0-9]{3}){1,20}(?:\.[0-9]{1,60})?")


def last_match(pattern: str, printed: str) -> str | None:
    """The first group of the last match in which that takes part."""
    found = [match[1] for match in re.finditer(pattern, printed, re.MULTILINE) if match[1] is not None]
    return found[-1].strip() if found else None


def as_number(text: str) -> Fraction | None:
    plain = re.sub("[,_']", "", text) if _GROUPED.fullmatch(text) else text
    return Fraction(plain) if re.fullmatch(NUMBER, plain) else None
