"""A logits processor for mlx-lm."""

import mlx.core as mx
import numpy as np

from guided._masker import Masker
from guided._matcher import fill_bitmask_batch, unpack
from guided._prompts import PromptLengths


class LogitsProcessor:
    """Goes last in the logits_processors of generate, stream_generate, batch_generate or BatchGenerator.

    One serves any number of generations, the sequences of a batch, and a draft model with its target.
    """

    def __init__(self, masker: Masker, *, max_tokens: int | None = 256) -> None:
        """max_tokens must be the engine's. The default is generate's, and None or -1 is no limit."""
        self._matcher = masker.matcher(max_tokens=None if max_tokens == -1 else max_tokens)
        self._prompts = PromptLengths()

    def __call__(self, tokens: mx.array, logits: mx.array) -> mx.array:
        # Reading the tokens waits for the step before. With this step queued first, the model runs meanwhile.
        mx.async_eval(tokens)
        mx.async_eval(logits)
        rows = np.asarray(tokens).reshape(1, -1)
        bitmask = np.empty((self._matcher.masker.vocabulary.size + 31) // 32, np.int32)
        fill_bitmask_batch([self._matcher], bitmask, history=rows[:, self._prompts.find(rows) :])
        return mx.where(mx.array(unpack(bitmask, logits.shape[-1])), logits, -mx.inf)
