"""A model's tokens."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from typing import Any

from guided._errors import BadInputError
from guided._library import Immutable, library, pack_tokens, read


class Vocabulary(Immutable):
    """The bytes that each of a model's tokens writes. Make one for a model, and share it."""

    size: int
    """The number of tokens. A model may have more logits."""
    end_tokens: tuple[int, ...]
    """The tokens that end a function: the stop tokens, and those with a well-known name such as </s>."""

    def __init__(self) -> None:
        raise TypeError("make a Vocabulary with Vocabulary.from_file or Vocabulary.from_tokenizer")

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], *, stop_tokens: Iterable[int] | int | None = None) -> Vocabulary:
        """Reads a tokenizer.json or a GGUF file.

        stop_tokens are the ids at which the engine stops. A logits processor ends a function with no other.
        """
        os.stat(path)  # for the usual OSError
        return cls._make(library().guided_vocabulary_load, os.fsencode(path), stop_tokens=stop_tokens)

    @classmethod
    def from_tokenizer(cls, tokenizer: Any, *, stop_tokens: Iterable[int] | int | None = None) -> Vocabulary:
        """Reads a tokenizer of transformers, tokenizers or mlx-lm. By default the stop tokens are its own."""
        backend = getattr(tokenizer, "backend_tokenizer", tokenizer)
        if not hasattr(backend, "to_str"):
            raise BadInputError(
                f"a {type(tokenizer).__name__} is not backed by the tokenizers library: "
                "give Vocabulary.from_file a tokenizer.json or a GGUF file"
            )
        if stop_tokens is None:
            stop_tokens = getattr(tokenizer, "eos_token_ids", None) or getattr(tokenizer, "eos_token_id", None)
        text = backend.to_str().encode()
        return cls._make(library().guided_vocabulary_parse, text, len(text), stop_tokens=stop_tokens)

    @classmethod
    def _make(
        cls, function: Callable[..., int | None], *source: object, stop_tokens: Iterable[int] | int | None
    ) -> Vocabulary:
        stops = [] if stop_tokens is None else list(stop_tokens) if isinstance(stop_tokens, Iterable) else [stop_tokens]
        self = object.__new__(cls)
        self._create(function, *source, pack_tokens(stops), len(stops))
        description = json.loads(read(self._library.guided_vocabulary_describe, self._handle, sized=False))
        self.size, self.end_tokens = description["size"], tuple(description["end_tokens"])
        return self

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, token: int) -> bytes:
        """Returns the bytes that a token writes: none for a control or end token."""
        if not 0 <= token < self.size:
            raise IndexError(f"token {token} is outside the vocabulary of {self.size} tokens")
        return read(self._library.guided_vocabulary_bytes, self._handle, int(token))
