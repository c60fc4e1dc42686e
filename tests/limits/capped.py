"""Runs commands in one process with little memory to spare. JSON comes in and goes out."""

import gc
import json
import re
import resource
import sys
from pathlib import Path

import planner
from tests.commands import MODELS, run

SPARE_BYTES = 250 * 10**6

if __name__ == "__main__":
    planner.evaluate(planner.load(MODELS / "textbook"))  # the libraries are loaded before the cap
    gc.freeze()
    used = 1024 * int(re.search(r"VmData:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    resource.setrlimit(resource.RLIMIT_DATA, (used + SPARE_BYTES, used + SPARE_BYTES))
    for name, arguments in json.load(sys.stdin).items():
        gc.collect()  # what the last error held
        result = run(*arguments)
        print(json.dumps([name, [result.exit_code, result.stdout, result.stderr]]), flush=True)
