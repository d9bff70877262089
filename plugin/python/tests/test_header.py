"""guided.h, as a C programmer would use it."""

import re
import subprocess
from pathlib import Path

from toy import ROOT

from guided._library import _ARGUMENTS, PATH

HEADER = ROOT / "plugin/libguided/guided.h"


def test_a_c_program(toy_file, tmp_path):
    source, program = Path(__file__).with_name("header_test.c"), tmp_path / "program"
    flags = ["-Wall", "-Wextra", "-Werror", "-pedantic", f"-I{HEADER.parent}"]
    link = [f"-L{PATH.parent}", "-lguided", f"-Wl,-rpath,{PATH.parent}"]
    subprocess.run(["cc", "-std=c99", *flags, "-o", program, source, *link], check=True)
    subprocess.run(["c++", "-fsyntax-only", "-xc++", *flags, HEADER], check=True)
    assert subprocess.check_output([program, toy_file], text=True) == "fun f(s: Str): Int = len(s)\n"


def test_python_declares_what_the_header_does():
    declared = re.findall(r"^guided_error \*(\w+)\(([^)]*)\);", HEADER.read_text(), re.MULTILINE)
    want = {name: ["*" in parameter for parameter in parameters.split(",")] for name, parameters in declared}
    assert {name: [t.__name__.endswith("_p") for t in types] for name, types in _ARGUMENTS.items()} == want
