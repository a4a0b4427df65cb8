"""CSV files whose names survive a spreadsheet: one that it would take for a formula or a value gets a leading quote."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from checker.clusters.read.cells import FALSE_WORDS, TRUE_WORDS
from checker.clusters.read.sheet import Directory
from checker.errors import InputError, excerpt
from checker.files.atomic import write_bytes
from checker.files.sources import Source

_FORMULA = re.compile(r"[=+\-@'#]")
_SHORT_INTEGER = re.compile(r"0|[1-9][0-9]{0,10}")  # which comes back as it is
_DATE_WORDS = (  # English, German, French and Spanish
    "january february march april may june july august september october november december "
    "monday tuesday wednesday thursday friday saturday sunday "
    "januar februar märz mrz mai juni juli oktober dezember "
    "janvier février mars avril juin juillet août septembre octobre novembre décembre "
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"
)
_VALUE_WORDS = {word[:length] for word in _DATE_WORDS.split() for length in range(3, len(word) + 1)}
_VALUE_WORDS |= {"e", "t", "z", "eur", "usd", "gbp", "chf", "kr", "zł"}
_FIRST_WORD = re.compile(r"([a-z]+)[-_0-9]")
_TIME = re.compile(r"[\d:. ]+[ap]m?", re.IGNORECASE)


def as_text(name: str) -> str:
    plain = _FIRST_WORD.match(name)
    if not name or (plain and plain[1] not in _VALUE_WORDS):  # most cells, and soon told
        return name
    words = re.findall(r"[^\W\d]+", _TIME.sub("0", name).casefold().replace("r$", "$"))
    is_value = re.search(r"\d", name) and _VALUE_WORDS.issuperset(words) and not _SHORT_INTEGER.fullmatch(name)
    return f"'{name}" if is_value or _FORMULA.match(name) or name.casefold() in TRUE_WORDS + FALSE_WORDS else name


def directory_of(noun: str, names: Sequence[str]) -> Directory:
    """Knows each name also as we write it."""
    directory = Directory(noun, names)
    directory.exact |= {as_text(name): index for index, name in enumerate(names)}
    return directory


def require_unambiguous(path: Source, names: Iterable[str]) -> None:
    """Written verbatim, a name must not look like the quoted form of another."""
    known = set(names)
    for name in sorted(name for name in known if name[:1] == "'" and name[1:] in known and as_text(name[1:]) == name):
        raise InputError(f"{path}: written verbatim, the name {excerpt(name)} would be read as {excerpt(name[1:])}")


def write_table(path: Source, header: Sequence[str], rows: Iterable[Iterable[object]], verbatim: bool) -> None:
    """`verbatim` is for a script: with no leading quotes, and no byte-order mark."""
    columns = [list(map(str, column)) for column in zip(*rows, strict=True)]
    texts = {cell: cell if verbatim else as_text(cell) for cell in set().union(*columns)}
    text = io.StringIO()
    # Only with this terminator does `csv` quote a cell that holds a carriage return.
    terminator = "\r\n" if "\r" in "".join(texts) else "\n"
    writer = csv.writer(text, lineterminator=terminator)
    writer.writerow(header)
    writer.writerows(zip(*(map(texts.__getitem__, column) for column in columns), strict=True))
    # Without the mark, Excel reads UTF-8 in the local code page.
    write_bytes(path, [text.getvalue().encode("utf-8" if verbatim or text.getvalue().isascii() else "utf-8-sig")])
