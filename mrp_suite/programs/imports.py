"""The modules that a Python program imports from its own folder, or from PYTHONPATH.

`modulefinder` would do, but fails on a folder without __init__.py.
"""

import ast
import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path


def own_modules(words: list[str]) -> list[Path]:
    """Of a command's scripts, and of any module that it names behind -m."""
    scripts = [Path(word).resolve() for word in words if _is_script(word)]
    named = [name for flag, name in pairwise(words) if flag == "-m" and "python" in " ".join(words)]
    roots = [script.parent for script in scripts] + [Path.cwd()] * bool(named)
    roots += [Path(folder).resolve() for folder in os.environ.get("PYTHONPATH", "").split(os.pathsep) if folder]
    found = scripts + [path for name in named for path in _files_of(f"{name}.__main__", roots)]
    for path in found:  # which grows
        found += [one for one in dict.fromkeys(_imported_by(path, roots)) if one not in found]
    return sorted(found[len(scripts) :])


def _is_script(word: str) -> bool:
    with suppress(OSError, ValueError):
        if os.path.isfile(word):
            with open(word, "rb") as file:
                first_line = file.readline(200)
            return word.endswith(".py") or (first_line.startswith(b"#!") and b"python" in first_line)
    return False


def _imported_by(path: Path, roots: list[Path]) -> Iterator[Path]:
    with suppress(OSError, SyntaxError, ValueError):  # a compiled module has no source
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                for alias in node.names:
                    yield from _files_of(alias.name, roots)
            elif isinstance(node, ast.ImportFrom):
                folders = list(path.parents[node.level - 1 : node.level]) if node.level else roots
                for alias in node.names:
                    yield from _files_of(f"{node.module or ''}.{alias.name}", folders)


def _files_of(name: str, roots: list[Path]) -> Iterator[Path]:
    """The module's, and those of the packages above it."""
    for folder in roots:
        for part in filter(str.isidentifier, name.split(".")):
            candidates = [folder / f"{part}.py", folder / part / "__init__.py", *folder.glob(f"{part}.*so")]
            yield from filter(Path.is_file, candidates)
            folder = folder / part
