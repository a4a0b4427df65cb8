"""An instance from a model file, a zip file or a folder of tables."""

import os
from pathlib import Path

from checker.arguments import validated
from checker.clusters.cluster import TABLE_FILES
from checker.errors import InputError
from checker.files import archives
from checker.files.assignment import read_assignment
from checker.files.model import read_model
from checker.files.sources import PACKED_ENDINGS, Source, exists, name_of
from checker.instance import Instance

_OPTAPLANNER_ENDING = ".sol"


@validated
def read_instance(model: Source, original: Source | None = None, *, goal: str | None = None) -> Instance:
    """Read an `Instance` from the challenge's files, or a `Cluster` from tables.

    Parameters
    ----------
    model
        A model file, a zip file of one instance, or a folder or zip file of tables.
    original
        The original assignment. By default, `assignment_X.txt` beside `model_X.txt`.
    goal
        For tables, in the place of that setting.
    """
    if is_tables(model):
        from checker.clusters.tables import read_tables

        if original is not None:
            raise InputError(f"{name_of(model)}: tables hold their own original assignment; drop {name_of(original)}")
        return read_tables(Path(model), goal)
    if goal:
        raise InputError(f"{name_of(model)}: a model states its own costs; only tables take a goal")
    model = _model_file(model)
    try:
        fields = read_model(model)
    except InputError:
        if original is not None and is_model(original):
            cause = f"{name_of(model)} is no model, but {name_of(original)} is"
            raise InputError(f"{cause}: the arguments are in the wrong order") from None
        raise
    original = original_beside(model) if original is None else original
    if original is None:
        raise InputError(f"{name_of(model)}: no assignment file of the same name is beside it; give ORIGINAL")
    return Instance(**fields, original=read_assignment(original, len(fields["service"]), len(fields["location"])))


def is_tables(model: Source) -> bool:
    if model == "-" or not archives.is_zip(Path(model)):
        return model != "-" and os.path.isdir(model)
    names = {path.name.casefold() for path in archives.members(Path(model))}
    return TABLE_FILES[0] in names and not any(name.startswith("model") for name in names)


def original_beside(model: Source) -> Path | None:
    path = Path(_model_file(model))
    if not path.name.startswith("model"):
        return None
    name = "assignment" + _unpacked_name(path).removeprefix("model")
    stems = name, Path(name).stem + _OPTAPLANNER_ENDING
    beside = (path.with_name(stem + ending) for stem in stems for ending in ("", *PACKED_ENDINGS))
    return next(filter(exists, beside), None)


def models_in(folder: Path) -> dict[str, Path]:
    """The model_X.txt files of a folder or zip file, packed or not, by their name X."""
    paths = archives.members(folder) if archives.is_zip(folder) else folder.iterdir()
    models: dict[str, Path] = {}
    for path in sorted(paths):  # a plain file comes before its packed copy
        name = _unpacked_name(path)
        if name.startswith("model_") and name.endswith(".txt"):
            first = models.setdefault(name.removeprefix("model_").removesuffix(".txt"), path)
            if first.parent != path.parent:
                raise InputError(f"{folder}: holds {name} twice, in {first.parent} and {path.parent}")
    return models


def files_behind(source: Source) -> list[Path]:
    """The files on disk that reading `source` may open."""
    path = Path(source)
    if os.path.isdir(source):
        return [path / name for name in {*TABLE_FILES, *os.listdir(path)} if name.casefold() in TABLE_FILES]
    return [archives.holder(path) or path]


def is_model(source: Source) -> bool:
    """Whether this is a file that reads as a model. Pipes are left alone, as they can be read only once."""
    try:
        return Path(source).is_file() and bool(read_model(source))
    except (InputError, OSError):
        return False


def _model_file(model: Source) -> Source:
    """The model itself; or, for a zip file, the one model that it holds."""
    if model == "-" or not archives.is_zip(Path(model)):
        return model
    found = [path for path in archives.members(Path(model)) if path.name.startswith("model")]
    if len(found) > 1:
        raise InputError(f"{model}: holds {len(found)} instances; name one, as in {Path(model, found[0].name)}")
    return found[0] if found else model


def _unpacked_name(path: Path) -> str:
    return path.stem if path.suffix in PACKED_ENDINGS else path.name
