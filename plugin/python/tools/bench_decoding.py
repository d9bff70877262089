"""Times an engine's decoding of SmolLM2 with and without the mask. Usage: bench_decoding.py mlx|transformers

Two runs of a model differ by more than the mask costs. So within one generation the mask is on and off by
turns, four steps each, and the next generation has it the other way round. Each step is thus timed both ways,
on the same tokens, and the result is the mean over the steps of the median difference. A turn's first step
is left out, since an engine that runs ahead is then still busy with the turn before.
"""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import guided

MODEL = str(Path(os.environ["GUIDED_STACK"]) / "models/smollm2")
TEMPLATE = "fun f(s: Str, n: Int): Bool = ..."
FUNCTION = 'fun f(s: Str, n: Int): Bool = len(s) > n * 2 && startsWith(s, "hello there")'
MAX_TOKENS, TURN, SECONDS = 256, 4, 35

Processor = Callable[[Any, Any], Any]
Generate = Callable[[Processor], object]  # writes FUNCTION's tokens, whatever the logits


def with_mlx() -> tuple[Generate, Callable[[], Processor], int]:
    import mlx.core as mx
    import mlx_lm

    model, tokenizer = mlx_lm.load(MODEL)
    masker, tokens = guided.Masker(guided.Vocabulary.from_tokenizer(tokenizer), TEMPLATE), tokenizer.encode(FUNCTION)

    def generate(processor: Processor) -> object:
        scripted = iter([*tokens, tokenizer.eos_token_id])

        def sampler(logprobs: mx.array) -> mx.array:
            return mx.argmax(logprobs, axis=-1) * 0 + next(scripted)

        options = {"max_tokens": len(tokens), "sampler": sampler, "logits_processors": [processor]}
        return mlx_lm.generate(model, tokenizer, "\n", **options)

    return generate, lambda: guided.mlx.LogitsProcessor(masker, max_tokens=MAX_TOKENS), len(tokens)


def with_transformers() -> tuple[Generate, Callable[[], Processor], int]:
    import torch
    import transformers

    model, tokenizer = (
        transformers.AutoModelForCausalLM.from_pretrained(MODEL),
        transformers.AutoTokenizer.from_pretrained(MODEL),
    )
    masker, tokens = guided.Masker(guided.Vocabulary.from_tokenizer(tokenizer), TEMPLATE), tokenizer.encode(FUNCTION)

    def generate(processor: Processor) -> object:
        scripted = iter([*tokens, tokenizer.eos_token_id])

        def script(_: torch.Tensor, scores: torch.Tensor) -> torch.Tensor:
            scores[0, next(scripted)] = 1e4
            return scores

        inputs = tokenizer("\n", return_tensors="pt")
        return model.generate(**inputs, max_new_tokens=len(tokens) + 1, logits_processor=[processor, script])

    return generate, lambda: guided.transformers.LogitsProcessor(masker, max_new_tokens=MAX_TOKENS), len(tokens)


def main(engine: str) -> None:
    generate, new_processor, steps = {"mlx": with_mlx, "transformers": with_transformers}[engine]()
    processor = new_processor()
    generate(processor)  # now it knows every prefix, so it can be left out at any step

    def run(parity: int) -> tuple[Any, Any]:
        """Returns the time from each call to the next, and the processor's own CPU time in each."""
        calls: list[float] = []
        own: list[float] = []

        def sometimes(tokens: Any, logits: Any) -> Any:
            calls.append(time.perf_counter())
            began = time.thread_time()
            masked = processor(tokens, logits) if len(own) // TURN % 2 == parity else logits
            own.append(time.thread_time() - began)
            return masked

        generate(sometimes)
        return np.diff(calls)[:steps], np.array(own[:steps])

    is_even, counted = np.arange(steps) // TURN % 2 == 0, np.arange(steps) % TURN > 0
    plain: list[Any] = []
    masked, own, deadline = [], [], time.monotonic() + SECONDS
    while time.monotonic() < deadline or len(plain) < 3:
        (first, own_first), (second, own_second) = run(0), run(1)
        masked.append(np.where(is_even, first, second))
        plain.append(np.where(is_even, second, first))
        own.append(np.where(is_even, own_first, own_second))
    step, added = np.median(plain, axis=0).mean(), np.median(np.subtract(masked, plain), axis=0)[counted]
    error, share = 2 * added.std() / np.sqrt(len(added)), np.median(own, axis=0).mean()
    print(
        f"{engine}: a step takes {1e3 * step:.1f} ms, and with the mask {added.mean() / step:+.2%} ± {error / step:.2%}."
        f" The processor's own CPU time is {1e6 * share:.0f} µs, or {share / step:.2%}. ({len(plain)} pairs of {steps} steps)"
    )


if __name__ == "__main__":
    main(sys.argv[1])
