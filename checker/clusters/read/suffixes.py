"""The units that may follow an amount: Kubernetes' quantities, and bytes, hertz and cores as exports write them."""

import re
from fractions import Fraction

_PREFIXES = "KMGTP"
_BYTES = ("b", "byte", "bytes")
_CASED = {"n": Fraction(1, 10**9), "u": Fraction(1, 10**6), "m": Fraction(1, 10**3), "k": Fraction(10**3)} | {
    prefix: Fraction(1000**power) for power, prefix in enumerate(_PREFIXES, 1)
}
_UNCASED = dict.fromkeys(("", *_BYTES, "hz", "core", "cores", "cpu", "cpus", "vcpu", "vcpus"), Fraction(1)) | {
    prefix + ending: Fraction(base**power)
    for power, prefix in enumerate(_PREFIXES.lower(), 1)
    for ending, base in (("b", 1000), ("hz", 1000), ("i", 1024), ("ib", 1024))
}
_QUANTITY = re.compile(r"(.{0,99}[0-9.,])\s*([a-zA-Z]{1,5})")
MEGA = 10**6


def split_suffix(text: str) -> tuple[str, str]:
    """The number and the suffix; the whole text and nothing, if it has no known one."""
    found = _QUANTITY.fullmatch(text)
    return (found[1], found[2]) if found and (found[2] in _CASED or found[2].lower() in _UNCASED) else (text, "")


def factor_of(suffix: str) -> Fraction:
    return _CASED.get(suffix) or _UNCASED[suffix.lower()]


def may_lack_a_prefix(suffix: str) -> bool:
    """Beside `2Gi`, a plain `64` or a `512m` is hardly meant as that many bytes or thousandths."""
    return factor_of(suffix) <= 1 and suffix.lower() not in _BYTES
