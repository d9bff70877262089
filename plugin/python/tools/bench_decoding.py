"""Times what the mask adds to an engine's decoding of SmolLM2. Usage: bench_decoding.py mlx|transformers

The processor's share is its own time, from the model's logits to the masked ones, over the time of a step.
For each step, both are the best of several generations.

The whole step is also timed both ways. Two runs of a model differ by more than the mask costs, so within one
generation the mask is on and off by turns, and the next has it the other way round. A turn's first step is left
out, since an engine that runs ahead is then still busy with the turn before.
"""

import os
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import guided

MODEL = str(Path(os.environ["GUIDED_STACK"]) / "models/smollm2")
TEMPLATE = "fun f(s: Str, n: Int): Bool = ..."
FUNCTION = 'fun f(s: Str, n: Int): Bool = len(s) > n * 2 && startsWith(s, "hello there")'
LIMITS, TURN, SECONDS = (256, 64), 4, 20

Processor = Callable[[Any, Any], Any]


@dataclass
class Engine:
    generate: Callable[[Processor], object]  # writes FUNCTION, whatever the logits
    processor: Callable[[int], Processor]  # for a limit on tokens
    wait: Callable[..., object]  # for arrays that are computed lazily
    steps: int


def with_mlx() -> Engine:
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

    return Engine(generate, lambda limit: guided.mlx.LogitsProcessor(masker, max_tokens=limit), mx.eval, len(tokens))


def with_transformers() -> Engine:
    import torch
    import transformers

    model = transformers.AutoModelForCausalLM.from_pretrained(MODEL)
    tokenizer = transformers.AutoTokenizer.from_pretrained(MODEL)
    masker, tokens = guided.Masker(guided.Vocabulary.from_tokenizer(tokenizer), TEMPLATE), tokenizer.encode(FUNCTION)

    def generate(processor: Processor) -> object:
        scripted = iter([*tokens, tokenizer.eos_token_id])

        def script(_: torch.Tensor, scores: torch.Tensor) -> torch.Tensor:
            scores[0, next(scripted)] = 1e4
            return scores

        inputs = tokenizer("\n", return_tensors="pt")
        return model.generate(**inputs, max_new_tokens=len(tokens) + 1, logits_processor=[processor, script])

    def processor(limit: int) -> Processor:
        return guided.transformers.LogitsProcessor(masker, max_new_tokens=limit)

    return Engine(generate, processor, lambda *_: None, len(tokens))


def own_times(engine: Engine, processor: Processor) -> list[float]:
    """Returns the processor's seconds at each step of one generation."""
    times = []

    def timed(tokens: Any, logits: Any) -> Any:
        engine.wait(tokens, logits)
        bytearray(1 << 16)  # the next large malloc, whoever makes it, tidies up what the model has freed: 2 ms in mlx
        began = time.perf_counter()
        engine.wait(masked := processor(tokens, logits))
        times.append(time.perf_counter() - began)
        return masked

    engine.generate(timed)
    return times[: engine.steps]


def step_times(engine: Engine, processor: Processor, masked: Any) -> Any:
    """Returns the seconds of each step of one generation, in which only some steps are masked."""
    calls: list[float] = []

    def sometimes(tokens: Any, logits: Any) -> Any:
        calls.append(time.perf_counter())
        return processor(tokens, logits) if masked[(len(calls) - 1) % engine.steps] else logits

    engine.generate(sometimes)
    return np.diff(calls)[: engine.steps]


def main(name: str) -> None:
    engine = {"mlx": with_mlx, "transformers": with_transformers}[name]()
    processors = [engine.processor(limit) for limit in LIMITS]
    shares = [np.min([own_times(engine, processor) for _ in range(3)], axis=0).mean() for processor in processors]

    # The processor has seen every prefix by now, so it can be left out at any step.
    is_even, counted = np.arange(engine.steps) // TURN % 2 == 0, np.arange(engine.steps) % TURN > 0
    plain: list[Any] = []
    added, deadline = [], time.monotonic() + SECONDS
    while time.monotonic() < deadline or len(plain) < 3:
        first, second = step_times(engine, processors[0], is_even), step_times(engine, processors[0], ~is_even)
        plain.append(np.where(is_even, second, first))
        added.append(np.where(is_even, first - second, second - first)[counted])
    step, medians = np.min(plain, axis=0).mean(), np.median(added, axis=0)
    error = 2 * medians.std() / np.sqrt(len(medians))

    print(f"\n{name}: a step takes {1e3 * step:.1f} ms")
    for limit, share in zip(LIMITS, shares, strict=True):
        print(f"  the processor's share, with a limit of {limit}: {1e6 * share:,.0f} µs, or {share / step:.2%}")
    print(f"  the whole step with the mask: {medians.mean() / step:+.1%} ± {error / step:.1%}, in {len(plain)} pairs")


if __name__ == "__main__":
    main(sys.argv[1])
