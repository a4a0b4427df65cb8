"""From text to integers, at the speed of numpy."""

import re

import numpy as np

from checker.schema.integers import Array

LONGEST = 18  # digits that int64 always holds
_LONG_LINE = 2_000  # bytes, from which it pays to take the lines one by one
_LONGEST_HEAD = 500  # bytes before a line's single digits
_HEAD = re.compile(rb"\s*(?:[0-9]{1,9}\s+)*")  # numbers that int32 holds
_PAIR = np.dtype("<u2")  # of bytes
_ZERO_AND_SPACE = np.frombuffer(b"0 ", _PAIR).reshape(())
_NINE = np.array(9, _PAIR)


def decode(text: bytes) -> Array | None:
    """The numbers in `text`, or None unless it is all white space and runs of at most 18 digits."""
    values = _rows_of_digits(text)
    return _any_numbers(text) if values is None else values


def _rows_of_digits(text: bytes) -> Array | None:
    """None unless the lines are long, and each is a few numbers and then single digits: a large model's machines."""
    parts: list[Array] = []
    start = 0
    while start < len(text):
        end = text.find(b"\n", start) + 1 or len(text)
        if start > 0 and end < len(text) and end - start < _LONG_LINE:
            return None
        line = text[start:end].rstrip()
        line = b"".join((b" " * (1 - len(line) % 2), line, b" "))
        digits = np.frombuffer(line, _PAIR) - _ZERO_AND_SPACE
        # The first digit that a space follows may end a longer number, and so belongs to the head.
        first = (digits > _NINE).tobytes().rfind(True) + 2
        head = line[: 2 * first]
        if len(head) > _LONGEST_HEAD or not _HEAD.fullmatch(head):
            return None
        parts += [np.array(list(map(int, head.split())), np.int32), digits[first:]]
        start = end
    return np.concatenate(parts, dtype=np.int32) if parts else None


def _any_numbers(text: bytes) -> Array | None:
    raw = np.frombuffer(b"".join((b" ", text, b" " * (2 - len(text) % 2))), np.uint8)
    digits = raw - np.uint8(48)
    is_digit = digits < 10
    if not (is_digit | (raw == 32) | (raw - np.uint8(9) < 5)).all():
        return None
    # Two bytes hold at most one number's last digit. Where most pairs do, numpy copies such runs whole,
    # so the last digits are picked pair by pair.
    is_last = is_digit[:-1] > is_digit[1:]
    pairs = (digits[:-1] * is_last.view(np.uint8)).view(np.uint16)
    filled = is_last.view(np.uint16) != 0
    values = (pairs | pairs >> 8).astype(np.uint8)[filled].astype(np.int32)
    # Walk leftwards through the numbers that have more digits.
    places = np.flatnonzero(is_last[1:] & is_digit[:-2])
    longer = (places + 1) // 2
    longer -= np.flatnonzero(~filled).searchsorted(longer)
    for power in range(1, LONGEST):
        if not len(longer):
            break
        values = values.astype(np.int64) if power == 9 else values
        values[longer] += digits.take(places).astype(values.dtype) * 10**power
        places -= 1
        going = np.flatnonzero(is_digit.take(places))
        longer, places = longer.take(going), places.take(going)
    return None if len(longer) else values
