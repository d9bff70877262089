"""Prints, for each line of standard input, whether the Lark grammar in the named file accepts it."""

import sys
from pathlib import Path

from lark import Lark, UnexpectedInput


def accepts(parser: Lark, text: str) -> bool:
    try:
        parser.parse(text)
    except UnexpectedInput:
        return False
    return True


def main() -> None:
    parser = Lark(Path(sys.argv[1]).read_text(encoding="utf-8"))
    for line in sys.stdin.buffer:
        print("true" if accepts(parser, line.decode().rstrip("\n")) else "false")


if __name__ == "__main__":
    main()
