"""Draw the README's picture of `mrp check`: `picture.py MODEL ORIGINAL SOLUTION > docs/check.svg`."""

import io
import os
import re
import subprocess
import sys

from rich.console import Console
from rich.text import Text

if __name__ == "__main__":
    environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    environment |= {"FORCE_COLOR": "1", "COLUMNS": "80", "TERM": "xterm"}
    argv = [sys.executable, "-m", "mrp_suite", "check", *sys.argv[1:]]
    shown = subprocess.run(argv, env=environment, capture_output=True, text=True, check=False).stdout
    console = Console(record=True, width=80, file=io.StringIO())
    console.print(Text.from_ansi(shown.rstrip()), end="\n\n")
    # Without the web fonts, the picture loads nothing from elsewhere.
    sys.stdout.write(re.sub(r"@font-face \{.*?\}", "", console.export_svg(title="mrp check"), flags=re.S))
