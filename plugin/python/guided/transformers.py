"""A logits processor for Hugging Face's transformers."""

from collections.abc import Sequence

import torch
import transformers

from guided import _torch
from guided._errors import BadInputError
from guided._masker import Masker
from guided._matcher import Matcher
from guided._prompts import PromptLengths


class LogitsProcessor(transformers.LogitsProcessor):
    """Goes last in the logits_processor of generate. It follows batches, beams and drafts, and may be used again."""

    def __init__(self, masker: Masker | Sequence[Masker], *, max_new_tokens: int | None) -> None:
        """Takes one masker for all prompts or one for each, and generate's own max_new_tokens."""
        maskers = [masker] if isinstance(masker, Masker) else masker
        self._starts = [m.matcher(max_tokens=max_new_tokens) for m in maskers]
        self._matchers: list[Matcher] = []
        self._prompts = PromptLengths()

    def __call__(self, input_ids: torch.Tensor, scores: torch.Tensor) -> torch.Tensor:
        rows, matchers = input_ids.cpu().numpy(), self._matchers
        if len(matchers) != len(rows):
            if not self._starts or len(rows) % len(self._starts):
                raise BadInputError(f"there are {len(self._starts)} maskers for a batch of {len(rows)} rows")
            # A prompt's beams or samples lie side by side.
            matchers = [start.fork() for start in self._starts for _ in range(len(rows) // len(self._starts))]
            self._matchers = matchers
        masked = scores.clone()  # generate keeps the scores for output_logits
        _torch.apply(matchers, rows[:, self._prompts.find(rows) :], masked)
        return masked
