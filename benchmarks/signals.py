"""How soon each command ends after SIGTERM: `signals.py SECONDS MODEL...`. The signal comes after SECONDS."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from checker import read_certificate, read_instance, verify
from mrp_suite.cli.compile import compile_all


def after_signal(command: str, model: str, seconds: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof.json.gz")
        words = [command, model, "-t", "300", "-o", str(Path(folder, "best")), "--certificate", str(proof), "-q"]
        with subprocess.Popen([sys.executable, "-m", "mrp_suite", *words], stdout=subprocess.DEVNULL) as process:
            time.sleep(seconds)
            if process.poll() is not None:
                return "ended before"
            began = time.monotonic()
            process.terminate()
            process.wait()
        ending, instance = time.monotonic() - began, read_instance(model)
        began = time.monotonic()
        verify(instance, read_certificate(proof))
        return f"{ending:.1f} ({time.monotonic() - began:.1f})"


def main(seconds: float, models: list[str]) -> None:
    compile_all()
    commands = ("solve", "exact", "bound")
    print("| seconds to end (and to verify) |", *(f"{command} |" for command in commands))
    for model in models:
        print(f"| {Path(model).name} |", *(f"{after_signal(one, model, seconds)} |" for one in commands), flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(float(sys.argv[1]), sys.argv[2:])
