"""Masking a torch tensor, wherever it lives."""

from collections.abc import Sequence

import numpy as np
import torch

from guided._matcher import History, Matcher, apply_batch, fill_bitmask_batch


def apply(matchers: Sequence[Matcher | None], history: History, logits: torch.Tensor) -> None:
    """Is apply_batch for a tensor. Like that, it has masked every row even when it raises for one."""
    if logits.device.type == "cpu" and logits.dtype == torch.float32 and logits.is_contiguous():
        apply_batch(matchers, logits.detach().numpy(), history=history)
        return
    rows = [i for i, matcher in enumerate(matchers) if matcher is not None]
    size = max([logits.shape[1], *(m.masker.vocabulary.size for m in matchers if m is not None)])
    bitmasks = np.zeros((len(rows), (size + 31) // 32), np.int32)
    try:
        fill_bitmask_batch([matchers[i] for i in rows], bitmasks, history=[list(history[i]) for i in rows])
    finally:
        # Only the bits cross to the device, and are spread out there.
        packed = torch.from_numpy(bitmasks.view(np.uint8)).to(logits.device)
        bits = 1 << torch.arange(8, dtype=torch.uint8, device=logits.device)
        banned = ((packed[:, :, None] & bits) == 0).flatten(1)[:, : logits.shape[1]]
        masked = logits[rows].masked_fill_(banned, -torch.inf)
        # The engine's own rules may have banned all that the mask allows.
        logits[rows] = masked.masked_fill_(masked.amax(1, keepdim=True).isneginf() & ~banned, 0)
