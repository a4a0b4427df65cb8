"""The variables that decide how many threads a program takes: the same wherever it runs.

`dask worker` sets them to 1 for itself, and a program would inherit that.
"""

import os

_THREADS = (
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_ALSO_SET_BY_DASK = ("MALLOC_TRIM_THRESHOLD_", "PYTHONHASHSEED")

Settings = tuple[tuple[str, str], ...]


def users_settings() -> Settings:
    """Those that are set where the command was given."""
    return tuple((name, os.environ[name]) for name in (*_THREADS, *_ALSO_SET_BY_DASK) if name in os.environ)


def environment_for(threads: int, settings: Settings) -> dict[str, str]:
    """The threads that are reserved for a run, unless the user has said otherwise."""
    inherited = {name: value for name, value in os.environ.items() if name not in _ALSO_SET_BY_DASK}
    return inherited | dict.fromkeys(_THREADS, str(threads)) | dict(settings)
