"""A template, compiled for a vocabulary."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from guided._errors import BadInputError
from guided._library import Immutable, library
from guided._matcher import Matcher
from guided._operations import Prompt, prompt_for
from guided._request import Context, Options, context_fields, encode, option_fields
from guided._vocabulary import Vocabulary

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Masker(Immutable):
    """All that the matchers of one template share. It gets faster with use, and any thread may use it."""

    vocabulary: Vocabulary

    def __init__(
        self, vocabulary: Vocabulary, template: str = "", context: Context = "std", **options: Unpack[Options]
    ) -> None:
        """The context is "std", "paper", a context file's path, or its text. An empty template is any function."""
        self._compile(vocabulary, {"template": template, **context_fields(context), **option_fields(options)})

    @classmethod
    def _from_fields(cls, vocabulary: Vocabulary, language: Mapping[str, object]) -> Masker:
        """Opens no file, whatever the context says."""
        self = object.__new__(cls)
        self._compile(vocabulary, language)
        return self

    def _compile(self, vocabulary: Vocabulary, language: Mapping[str, object]) -> None:
        if not isinstance(vocabulary, Vocabulary):
            raise TypeError(
                f"want a guided.Vocabulary, not a {type(vocabulary).__name__}: see Vocabulary.from_tokenizer"
            )
        self.vocabulary, self._language = vocabulary, language
        self._create(library().guided_masker_new, vocabulary._handle, encode(language))

    def matcher(self, *, max_tokens: int | None = None) -> Matcher:
        """Starts one text. With max_tokens, its masks make the function whole within that many tokens."""
        if max_tokens is not None and operator.index(max_tokens) < 1:
            raise BadInputError(f"max_tokens is {max_tokens}: want 1 or more, or None for no limit")
        limit = min(int(max_tokens or 0), 2**31 - 1)
        return Matcher._make(self, self._library.guided_matcher_new, self._handle, limit)

    def prompt(self, description: str = "", *, examples: Sequence[str] = ()) -> Prompt:
        """Returns the command's prompt. The examples, each `ARGS => RESULT`, are shown if there is no description."""
        return prompt_for(self._language, description, examples)
