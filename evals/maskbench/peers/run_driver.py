"""Runs a compiled peer driver: run_driver.py LIBRARY FOLDER BUDGET_NS true|false

The peers' libraries are Python extensions and load only inside an interpreter.
Python makes this one call; everything that is timed is native.
"""

import ctypes
import os
import sys


def main(library: str, folder: str, budget_ns: str, judging: str) -> int:
    run = ctypes.CDLL(library).maskbench_run
    run.argtypes = [ctypes.c_char_p, ctypes.c_int64, ctypes.c_bool]
    return int(run(os.fsencode(folder), int(budget_ns), judging == "true"))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
