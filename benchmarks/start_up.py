"""`planner --help` against `python -c "import pandas"`, in turns."""

import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

COMMANDS = {
    "planner --help": [shutil.which("planner", path=Path(sys.executable).parent), "--help"],
    "import pandas": [sys.executable, "-c", "import pandas"],
}


def timed(command):
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    rounds = [[timed(command) for command in COMMANDS.values()] for _ in range(15)]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    print(f"planner --help {ours:.3f}s, import pandas {theirs:.3f}s, ratio {ours / theirs:.2f}")
