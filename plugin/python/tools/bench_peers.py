"""Times mask, apply and accept from Python, beside llguidance's and XGrammar's own APIs and llguidance.torch.

All replay the same tokens over Qwen3's vocabulary. guided keeps to types. The peers get
an untyped grammar of just the lexemes that occur, which is the easier job.
"""

import json
import os
import random
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llguidance.hf
import llguidance.torch
import numpy as np
import torch
import transformers
import xgrammar

import guided

LOGITS, STEPS, ROUNDS = 151_936, 40, 5
TEMPLATE = "fun f(s: Str, n: Int): Str = ..."
WORDS = [
    "your",
    "order",
    "has",
    "been",
    "shipped",
    "and",
    "will",
    "arrive",
    "on",
    "Tuesday",
    "please",
    "check",
    "that",
    "the",
    "address",
    "is",
    "correct",
]

Phases = list[Callable[[list[int]], object]]  # of one step; each is given the step's tokens
Engine = Callable[[torch.Tensor], Phases]  # starts a text for each row of the logits


def workloads() -> dict[str, list[str]]:
    draw, header = random.Random(0), TEMPLATE.removesuffix("...")
    texts = [json.dumps(" ".join(draw.choices(WORDS, k=12))[:60]) for _ in range(4 * 64)]
    return {
        "code": guided.sample(TEMPLATE, length=64, n=64, seed=0),
        "strings": [header + "concat({}, concat({}, concat({}, {})))".format(*texts[i::64]) for i in range(64)],
    }


def peer_grammar(functions: list[str], lark: bool) -> str:
    bodies = re.sub(r'"[^"]*"', "", " ".join(text.split(" = ", 1)[1] for text in functions))
    calls = set(re.findall(r"(\w+)\(", bodies))
    atoms = set(re.findall(r"[\w.]+", bodies)) - calls - {"if", "else"}
    operators = ["+", "-", "*", "/", "%", "<", "<=", ">", ">=", "==", "!=", "&&", "||"]
    rules = {
        "start" if lark else "root": json.dumps(TEMPLATE.removesuffix("...")) + " sum",
        "sum": 'term (" " operator " " term)*',
        "term": '("-" | "!")* (atom | text | call? "(" (sum (", " sum)*)? ")" | "if " sum " { " sum " } else { " sum " }")',
        "text": r'/"[^"\\\x00-\x1f\x7f]*"/' if lark else r'"\"" [^"\\\x00-\x1f\x7f]* "\""',
    }
    for name, choices in {"atom": atoms, "call": calls, "operator": operators}.items():
        rules[name] = " | ".join(json.dumps(choice) for choice in sorted(choices or {"s"}))
    return "".join(f"{name}{':' if lark else ' ::='} {body}\n" for name, body in rules.items())


def require(accepted: bool) -> None:
    if not accepted:
        raise RuntimeError("a peer refused a token")


def ours(vocabulary: guided.Vocabulary) -> Engine:
    masker = guided.Masker(vocabulary, TEMPLATE)

    def start(logits: torch.Tensor) -> Phases:
        matchers, array = [masker.matcher() for _ in logits], logits.numpy()
        if len(matchers) == 1:
            return [lambda _: matchers[0].apply(array), lambda tokens: matchers[0].accept(tokens[0])]
        return [lambda _: guided.apply_batch(matchers, array), lambda tokens: guided.accept_batch(matchers, tokens)]

    return start


def with_llguidance(tokenizer: Any, grammar: str) -> Engine:
    first, executor = llguidance.LLMatcher(tokenizer, grammar), llguidance.LLExecutor()

    def start(logits: torch.Tensor) -> Phases:
        matchers = [first.deep_copy() for _ in logits]
        rows = [(matcher, row) for row, matcher in enumerate(matchers)]
        bitmask = llguidance.torch.allocate_token_bitmask(len(logits), tokenizer.vocab_size)
        if len(matchers) == 1:
            return [
                lambda _: llguidance.torch.fill_next_token_bitmask(matchers[0], bitmask),
                lambda _: llguidance.torch.apply_token_bitmask_inplace(logits, bitmask),
                lambda tokens: require(matchers[0].consume_token(tokens[0])),
            ]
        return [
            lambda _: llguidance.torch.fill_next_token_bitmask_par(executor, rows, bitmask),
            lambda _: llguidance.torch.apply_token_bitmask_inplace(logits, bitmask),
            lambda tokens: require(all(executor.consume_token_par(list(zip(matchers, tokens, strict=True))))),
        ]

    return start


def with_xgrammar(tokenizer: Any, grammar: str) -> Engine:
    compiled, batch = xgrammar.GrammarCompiler(tokenizer).compile_grammar(grammar), xgrammar.BatchGrammarMatcher()

    def start(logits: torch.Tensor) -> Phases:
        matchers = [xgrammar.GrammarMatcher(compiled) for _ in logits]
        bitmask = xgrammar.allocate_token_bitmask(len(logits), LOGITS)
        if len(matchers) == 1:
            return [
                lambda _: matchers[0].fill_next_token_bitmask(bitmask),
                lambda _: xgrammar.apply_token_bitmask_inplace(logits, bitmask),
                lambda tokens: require(matchers[0].accept_token(tokens[0])),
            ]
        return [
            lambda _: batch.batch_fill_next_token_bitmask(matchers, bitmask),
            lambda _: xgrammar.apply_token_bitmask_inplace(logits, bitmask),
            lambda tokens: require(all(batch.batch_accept_token(matchers, tokens))),
        ]

    return start


def replay(engine: Engine, batch: list[list[int]], fresh: torch.Tensor) -> list[list[float]]:
    """Returns the microseconds of each phase of each step."""
    logits, times = fresh.clone(), []
    phases = engine(logits)
    for step in range(STEPS):
        tokens, clock = [sequence[step] for sequence in batch], []
        logits.numpy()[:] = fresh.numpy()  # as a model would have just written them
        clock.append(time.perf_counter())
        for phase in phases:
            phase(tokens)
            clock.append(time.perf_counter())
        require(bool(logits[0, tokens[0]].isfinite() and logits[0, -1].isneginf()))
        times.append((1e6 * np.diff(clock)).tolist())
    return times


def compare(name: str, engines: dict[str, Engine], batches: list[list[list[int]]]) -> None:
    fresh = torch.randn(len(batches[0]), LOGITS)
    rounds: dict[str, list[list[list[float]]]] = {engine: [] for engine in engines}
    for _ in range(1 + ROUNDS):  # the first warms up
        for engine, start in engines.items():
            rounds[engine].append([step for batch in batches for step in replay(start, batch, fresh)])
    means = {engine: np.min(times[1:], axis=0).mean(axis=0) for engine, times in rounds.items()}
    own = means.pop("guided").sum()
    peers = [f"{phases.sum():,.0f} ({phases[1]:,.0f})" for phases in means.values()]
    ratio = min(phases.sum() for phases in means.values()) / own
    print(f"| {name} | {len(fresh)} | {own:,.1f} | {' | '.join(peers)} | {ratio:.1f}× |", flush=True)


def main() -> None:
    path = Path(os.environ["GUIDED_STACK"]) / "vocab/qwen3.json"
    tokenizer = transformers.PreTrainedTokenizerFast(tokenizer_file=str(path), eos_token="<|im_end|>")
    vocabulary = guided.Vocabulary.from_tokenizer(tokenizer)
    for_llguidance = llguidance.hf.from_tokenizer(tokenizer, n_vocab=LOGITS)
    for_xgrammar = xgrammar.TokenizerInfo.from_huggingface(tokenizer, vocab_size=LOGITS)
    print(
        f"µs for a step of the batch, and in brackets for applying alone. A step's time is its best of {ROUNDS} rounds.\n"
    )
    print("| workload | batch | guided | llguidance | XGrammar | to the faster |\n|---|--:|--:|--:|--:|--:|")
    for name, functions in workloads().items():
        engines = {
            "guided": ours(vocabulary),
            "llguidance": with_llguidance(for_llguidance, peer_grammar(functions, lark=True)),
            "xgrammar": with_xgrammar(for_xgrammar, peer_grammar(functions, lark=False)),
        }
        sequences = [tokenizer.encode(text) for text in functions]
        compare(name, engines, [[sequence] for sequence in sequences[:8]])
        compare(name, engines, [sequences])


if __name__ == "__main__":
    main()
