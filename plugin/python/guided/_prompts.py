"""Where the prompt ends, for hooks that pass it with the output and never say that a generation has begun."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_REMEMBERED = 1 << 16  # sequences, of which only those of the last few steps are needed


class PromptLengths:
    """An engine has always asked about a sequence before it asks about one with a token more.

    That holds for batches, beams and drafts alike. Any other sequence is thus a new prompt.
    """

    def __init__(self) -> None:
        self._recent: dict[int, int] = {}  # by a sequence's hash
        self._older: dict[int, int] = {}

    def find(self, rows: NDArray[np.integer[Any]]) -> int:
        """Returns the length of the prompt, which all rows have in common."""
        sequences = [row.tobytes() for row in rows.astype(np.int32, copy=False)]
        length = None
        for sequence in sequences:
            before = hash(sequence[:-4])
            if (length := self._recent.get(before, self._older.get(before))) is None:
                break
        if length is None:
            length = int(rows.shape[1])
        if len(self._recent) > _REMEMBERED:
            self._recent, self._older = {}, self._recent
        self._recent.update((hash(sequence), length) for sequence in sequences)
        return length
