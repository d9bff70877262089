"""Prints the token ids of each line of standard input: encode_lines.py TOKENIZER_JSON"""

import sys

from tokenizers import Tokenizer


def main(tokenizer_path: str) -> None:
    tokenizer = Tokenizer.from_file(tokenizer_path)
    for line in sys.stdin.buffer:
        text = line.decode().removesuffix("\n")
        print(*tokenizer.encode(text, add_special_tokens=False).ids)


if __name__ == "__main__":
    main(sys.argv[1])
