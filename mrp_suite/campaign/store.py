"""A campaign's folder. A run is finished exactly when its record exists, and every file appears whole or not at all."""

import csv
import hashlib
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from checker import InputError
from checker.files.atomic import DRAFT_PREFIX, write_bytes
from mrp_suite.documents import read_document, require_shape, write_document
from mrp_suite.programs.builds import may_be_same
from mrp_suite.wording.text import one_line

VERSION = 1
_LOST_IN_OLD_RECORDS = ("every worker that ran it died", "its supervisor was killed")  # these are no results


class Key(NamedTuple):
    instance: str
    solver: str
    seed: int


class Record(NamedTuple):
    instance: str
    solver: str
    seed: int
    limit: float
    threads: int
    status: str
    cost: int | None
    roadef_score: float | None
    roadef_lb_score: float | None
    wall_seconds: float
    peak_memory_mb: float
    detail: str
    log: str
    environment: dict[str, Any]
    # Records of version 0.2 and before lack these:
    cpu_seconds: float | None = None
    build: str = ""  # of a program

    @property
    def key(self) -> Key:
        return Key(self.instance, self.solver, self.seed)


_COLUMNS = Record._fields[: Record._fields.index("log")]
_ENTRIES: dict[str, dict[str, Any]] = {
    "instances": {"digest": str, "original_cost": int, "lower_bound": int, "official": str | None},
    "solvers": {"command": str, "threads": int},
}


class Store:
    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self._settings = self.folder / "campaign.json"

    @contextmanager
    def locked(self) -> Iterator[None]:
        import fcntl

        if not self._settings.exists() and (self.folder / "results.csv").exists():
            raise InputError(f"{self.folder}: holds a results.csv that belongs to no campaign; choose another --out")
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / ".lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{self.folder}: another mrp bench is running this campaign") from None
            for draft in [*self.folder.glob(f"{DRAFT_PREFIX}*"), *self.folder.glob(f"runs/*/*/{DRAFT_PREFIX}*")]:
                draft.unlink()  # of a campaign that was killed
            yield

    def settings(self) -> dict[str, Any]:
        if not self._settings.exists():
            raise InputError(f"{self.folder}: is no campaign: it has no campaign.json")
        shape = {"limit": float, "grace": float, "instances": dict, "solvers": dict}
        settings = read_document(self._settings, "mrp-campaign", VERSION, shape)
        for part, shape in _ENTRIES.items():
            for name, entry in settings[part].items():
                require_shape(entry, shape, f"{self._settings}: {part}: {name}")
        return settings

    def extend(self, wanted: dict[str, Any]) -> None:
        """Add new instances and solvers to the settings. Any other difference is refused."""
        if self._settings.exists():
            stored = self.settings()
            if differences := list(_differences(stored, wanted)):
                cause = f"the campaign has other settings: {'; '.join(differences)}"
                raise InputError(f"{self.folder}: {cause}. Choose another --out")
            wanted = stored | {part: stored[part] | wanted[part] for part in ("instances", "solvers")}
        write_document(self._settings, "mrp-campaign", VERSION, wanted)

    def path(self, key: Key, suffix: str) -> Path:
        return self.folder / "runs" / _folder_name(key.solver) / _folder_name(key.instance) / f"{key.seed}{suffix}"

    def add(self, record: Record, solution: bytes | None, trace: bytes | None) -> None:
        self.path(record.key, "").parent.mkdir(parents=True, exist_ok=True)
        # What failed is kept for study, under a name that no one takes for a solution.
        for suffix, content in ((".txt" if record.status == "ok" else ".rejected", solution), (".trace.csv", trace)):
            if content is not None:
                write_bytes(self.path(record.key, suffix), [content])
        write_document(self.path(record.key, ".json"), "mrp-run", VERSION, record._asdict())
        if record.status == "ok":  # it may have failed before
            self.path(record.key, ".rejected").unlink(missing_ok=True)

    def records(self) -> list[Record]:
        shape: dict[str, Any] = dict.fromkeys(set(Record._fields) - set(Record._field_defaults), object)
        shape |= {"instance": str, "solver": str, "seed": int, "status": str, "cost": int | None, "environment": dict}
        shape |= {"threads": int, "wall_seconds": float, "peak_memory_mb": float, "detail": str}
        found = (read_document(path, "mrp-run", VERSION, shape) for path in self.folder.glob("runs/*/*/*.json"))
        results = [fields for fields in found if fields["detail"] not in _LOST_IN_OLD_RECORDS]
        return [Record(**{name: fields[name] for name in Record._fields if name in fields}) for fields in results]

    def write_results(self, records: list[Record]) -> None:
        text = io.StringIO()
        ordered = sorted(records, key=lambda record: record.key)
        rows = [[*map(_as_text, record[: len(_COLUMNS)]), VERSION, record.cpu_seconds] for record in ordered]
        csv.writer(text, lineterminator="\n").writerows([[*_COLUMNS, "version", "cpu_seconds"], *rows])
        write_bytes(self.folder / "results.csv", [text.getvalue().encode(errors="backslashreplace")])
        write_document(self.folder / "environment.json", "mrp-environment", VERSION, {"machines": machines(records)})


def machines(records: list[Record]) -> list[dict[str, Any]]:
    """The distinct environments that the runs were measured in."""
    return [json.loads(text) for text in sorted({json.dumps(record.environment) for record in records})]


def mixed_builds(records: Iterable[Record]) -> Iterator[str]:
    """A sentence for each solver whose runs may not all be of one program."""
    builds: dict[str, set[str]] = defaultdict(set)
    versions: dict[str, set[object]] = defaultdict(set)
    for record in records:
        builds[record.solver].add(record.build)
        versions[record.solver].add(record.environment.get("mrp-suite"))
    for solver, own in builds.items():
        distinct = {one for one in own - {""} if not any(may_be_same(one, other) for other in own - {"", one})}
        if len(distinct) > 1:
            yield f"the runs of {solver} are of {len(distinct)} different builds of its program"
        elif len(own) > 1:
            yield f"some runs of {solver} do not record its whole build, so they may be of another"
        elif own == {""} and len(versions[solver]) > 1:
            yield f"the runs of {solver} were made with {len(versions[solver])} versions of mrp-suite"


def _differences(stored: dict[str, Any], wanted: dict[str, Any]) -> Iterator[str]:
    for key, name in (("limit", "time limit"), ("grace", "grace")):
        if stored[key] != wanted[key]:
            yield f"the {name} was {stored[key]:g} s and is now {wanted[key]:g} s"
    for name, solver in wanted["solvers"].items():
        before = stored["solvers"].get(name, solver)
        for key in solver | before:
            if before.get(key) != solver.get(key):
                yield f"solver {name} had {key} {before.get(key)!r} and now has {solver.get(key)!r}"
    for name, instance in wanted["instances"].items():
        if stored["instances"].get(name, instance).get("digest") != instance["digest"]:
            yield f"instance {name} has other content"


def _folder_name(name: str) -> str:
    """The name itself if that is safe on any file system, else a safe and distinct stand-in."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name):
        return name
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:10]
    return f"{re.sub(r'[^A-Za-z0-9_-]', '_', name)[:40]}.{digest}"


def _as_text(value: object) -> object:
    """Without control characters, and so that no spreadsheet reads it as a formula."""
    if not isinstance(value, str):
        return value
    return f"'{one_line(value)}" if value.lstrip().startswith(("=", "+", "-", "@")) else one_line(value)
