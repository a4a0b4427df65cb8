"""An assignment file as lines, and what the readers of all its forms do with them."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import filterfalse, islice

from checker.errors import InputError, excerpt
from checker.files.sources import NUMBER, Origin, numbers_text
from checker.schema.integers import fault

Line = tuple[int, str]  # its number, its text
Cell = tuple[int, int]  # the number of its line, a machine

_SPARE_LINES = 200_000  # for titles, closing lines and logs
_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")
_COMMENT = re.compile(r"#|//|^\s*(?:%|```)")
_NOTE = re.compile(r"""["',;\s]*(?!(?:nan|inf|none|null|true|false|na)\b)(?:[^\W\d]|\ufffd|[-=*]{3})""", re.I)
_NUMPY_SCALAR = re.compile(r"np\.(?:u?int|float)[0-9]+\(([^()]{1,40})\)")
_WRAPPERS = re.compile(
    r"(?:np\.)?array(?=\()|, ?dtype=[\w.]+"  # numpy
    r"|array1d(?=\()|(?<=array1d\()\s*(?:[0-9]+\.\.[0-9]+|\w+)\s*,\s*"  # MiniZinc
    r"|\b(?:U?Int[0-9]*|Float[0-9]+|Any)(?=\[)"  # Julia
    r"|^\s*[0-9]+(?:-element|\u00d7[0-9]+) .*:$"  # the line above a vector in Julia's REPL
    r"|^\s*(?:[\w.]+\s*<-\s*)?c(?=\()|(?<=[0-9])L\b"  # R
)
_INDEXED = re.compile(r"(?<![0-9])([0-9]{1,9}):\s*(?=[0-9])")
_LABELLED = re.compile(r"([^:=]{1,200}[:=]|[^0-9]{1,200}?\s)\s*([-\[(0-9][-+0-9.eE\s,;\[\]()]*)")
_FIGURES = re.compile(r"cost|time|obj|score|second|gap|bound|seed|iteration", re.I)
_WORD = re.compile(r"[^\s,;\[\]()]+")
_NUMBER = re.compile(NUMBER)
_LIST = re.compile(r"\(?\[([^][()]*)\]\)?;?|\(([^][()]*)\)")


class Text:
    def __init__(self, raw: bytes, origin: Origin, processes: int, machines: int) -> None:
        self.raw = raw
        self.whole = numbers_text(raw)
        self.origin = origin
        self.processes = processes
        self.machines = machines
        self.most_lines = 2 * processes + _SPARE_LINES

    @cached_property
    def lines(self) -> list[Line]:
        """Those that hold anything, without comments and without the names that languages wrap around a list."""
        numbered: Iterable[Line] = enumerate((line[1] for line in _LINE.finditer(self.whole)), 1)
        if self.origin.is_printed:
            numbered = deque(numbered, self.most_lines)
        return list(islice(_content(numbered), self.most_lines))

    @cached_property
    def numeric_lines(self) -> list[Line]:
        return list(filterfalse(is_note, self.lines))

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.origin.name}: line {line}: {cause}")

    def cells(self, lines: list[Line]) -> list[Cell]:
        """The numbers on these lines. Twice the processes is enough to tell a table that lacks its header."""
        words = list(islice(self._words(self._unwrapped(lines)), 2 * self.processes + 1)) if lines else []
        if len(words) == 1 and len(words[0][1]) >= self.processes > 1 and words[0][1].isdigit():
            raise self.error(words[0][0], "the digits have no separators; put a space between machines")
        return [(line, self.integer(word, line, f"machine of process {p}")) for p, (line, word) in enumerate(words)]

    def integer(self, word: str, line: int, what: str) -> int:
        if word.isascii() and word.isdigit() and len(word) < 10:
            return int(word)
        from fractions import Fraction

        cause = fault(Fraction(word)) if _NUMBER.fullmatch(word) else "is not a number"
        if cause:
            raise self.error(line, f"{what}: {excerpt(word)} {cause}")
        return int(Fraction(word))

    def _unwrapped(self, lines: list[Line]) -> Iterable[Line]:
        """The lines without the brackets of one flat list around them all."""
        if not lines[0][1].lstrip().startswith(("[", "(")):
            return lines
        numbers, texts = zip(*lines, strict=True)
        joined = "\n".join(texts)
        if not _LIST.fullmatch(joined.strip()):
            if is_open_list(joined):
                raise self.error(numbers[-1], "the list is never closed: the file is cut short")
            raise self.error(numbers[0], "expected one flat list of machines")
        return zip(numbers, re.sub(r"[][()]", " ", joined).split("\n"), strict=True)

    def _words(self, lines: Iterable[Line]) -> Iterator[Line]:
        for number, line in lines:
            if ";" in line.rstrip("; ") and "," in line:
                raise self.error(number, "both commas and semicolons; write whole numbers with one of them")
            line = line.strip().rstrip(",; ")
            if re.search(r"[,;]\s*[,;]", line):
                raise self.error(number, "an empty field between two separators")
            for word in re.finditer(r"[^\s,;]+", line):
                yield number, word[0].strip("\"'")


def _content(lines: Iterable[Line]) -> Iterator[Line]:
    for number, line in lines:
        line = _COMMENT.split(line, 1)[0].strip("\x1a\ufeff").strip(" ")
        line = _NUMPY_SCALAR.sub(r"\1", _WRAPPERS.sub("", line))
        if line.strip(',;"').strip():
            yield number, _without_indices(line)


def _without_indices(line: str) -> str:
    """MiniZinc prints an array that does not start at 1 as [0: 4, 1: 7]."""
    indices = [int(index) for index in _INDEXED.findall(line)] if "[" in line else []
    return _INDEXED.sub("", line) if indices and indices == list(range(len(indices))) else line


def is_note(line: Line) -> bool:
    """Whether it begins with a word or a rule, not with a number."""
    return bool(_NOTE.match(line[1]))


def without_label(line: Line) -> Line | None:
    """None if it has no list of numbers."""
    if not is_note(line):
        return line
    match = _LABELLED.fullmatch(line[1].strip())
    if not match or (_FIGURES.search(match[1]) and count([(0, match[2])]) == 1):
        return None
    return line[0], match[2]


def is_open_list(text: str) -> bool:
    return text.count("[") + text.count("(") > text.count("]") + text.count(")")


def count(lines: list[Line]) -> int:
    return sum(1 for _, text in lines for _ in _WORD.finditer(text))
