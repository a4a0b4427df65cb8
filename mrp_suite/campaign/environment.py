"""The versions and hardware that a run was measured on."""

import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from mrp_jit.cores import cores
from mrp_suite import __version__


def describe() -> dict[str, Any]:
    return {
        "mrp-suite": __version__,
        **{name: metadata.version(name) for name in ("numpy", "numba")},
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": cores(),
        "memory_gib": round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30),
    }


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.split(":", 1)[1].strip() for line in lines if line.startswith("model name")]
    return models[0] if models else platform.processor()
