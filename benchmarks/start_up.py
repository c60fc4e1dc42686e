"""`planner --help` and two plans against `python -c "import pandas"`, in turns."""

import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

PLANNER = shutil.which("planner", path=Path(sys.executable).parent)
MODELS = Path(__file__).parents[1] / "models"
COMMANDS = {
    "import pandas": [sys.executable, "-c", "import pandas"],
    "planner --help": [PLANNER, "--help"],
    "planner plan textbook": [PLANNER, "plan", MODELS / "textbook"],
    "planner plan regional": [PLANNER, "plan", MODELS / "regional"],
}


def timed(command):
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    rounds = [[timed(command) for command in COMMANDS.values()] for _ in range(15)]
    medians = dict(zip(COMMANDS, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    for name, seconds in medians.items():
        print(f"{name}: {seconds:.3f} s, ratio {seconds / medians['import pandas']:.2f}")
