"""Try combinations for longer than the tests do: `python -m tests.combinations MINUTES [FIRST_SEED]`."""

import itertools
import os
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.combinations.operations import Folder

os.environ["MRP_STRICT"] = "1"
minutes, first_seed = float(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1_000
deadline, checked, failures = time.monotonic() + 60 * minutes, Counter(), 0
for seed in itertools.takewhile(lambda _: time.monotonic() < deadline, itertools.count(first_seed)):
    with tempfile.TemporaryDirectory() as path:
        folder = Folder(Path(path), seed)
        try:
            folder.carry_out()
        except AssertionError as error:
            failures += 1
            sys.stdout.write(f"{error}\n")
        checked += folder.checked
sys.stdout.writelines(f"{times:9,} {what}\n" for what, times in checked.most_common())
sys.stdout.write(f"{failures:,} of {seed + 1 - first_seed:,} folders failed\n")
sys.exit(bool(failures))
