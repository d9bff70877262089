"""A byte-level vocabulary in which each byte is its own id, and a loop that decodes at random."""

from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[3]
WORDS = ["fun", " f", "(s", ": Str", "):", " Int", " =", " len", "len(", "s)", ")\n", ")\n//", " +", " if", "true"]
WORD = {word: 256 + i for i, word in enumerate(WORDS)}
EOS, OTHER_END, CONTROL = range(256 + len(WORDS), 259 + len(WORDS))
SIZE = CONTROL + 1
HEADER = [WORD[word] for word in WORDS[:7]]  # fun f(s: Str): Int =


def tokenizer_json():
    printable = [b for b in range(256) if 33 <= b <= 126 or b >= 161 and b != 173]
    others = [b for b in range(256) if b not in printable]
    letters = {**{b: chr(b) for b in printable}, **{b: chr(256 + i) for i, b in enumerate(others)}}
    pieces = [bytes([b]) for b in range(256)] + [word.encode() for word in WORDS]
    special = {EOS: "</s>", OTHER_END: "<|im_end|>", CONTROL: "<|tool|>"}
    return {
        "model": {"type": "BPE", "vocab": {"".join(letters[b] for b in p): i for i, p in enumerate(pieces)}},
        "decoder": {"type": "ByteLevel"},
        "added_tokens": [{"id": i, "content": text, "special": True} for i, text in special.items()],
    }


def allowed(logits):
    return set(np.flatnonzero(logits > -np.inf).tolist())


def decode(matcher, seed, end_bias=0.0):
    """Returns the tokens that a model of random logits writes."""
    random, vocabulary, tokens = np.random.default_rng(seed), matcher.masker.vocabulary, []
    ends = [*vocabulary.end_tokens]
    while not matcher.is_done:
        logits = random.random(len(vocabulary), np.float32)
        logits[ends] += end_bias
        matcher.apply(logits)
        tokens.append(int(logits.argmax()))
        matcher.accept(tokens[-1])
    return tokens
