"""Token masks that make a language model write only well-typed functions.

    vocabulary = guided.Vocabulary.from_file("tokenizer.json")
    masker = guided.Masker(vocabulary, "fun f(s: Str): Bool = ...")
    matcher = masker.matcher()

The modules guided.mlx, guided.transformers and guided.vllm have a logits processor each.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from guided._errors import (
    BadInputError,
    Error,
    ForkError,
    IllTypedError,
    InternalError,
    LimitError,
    NoMatchError,
    NotAllowedError,
    Note,
)
from guided._masker import Masker
from guided._matcher import Matcher, accept_batch, apply_batch, fill_bitmask_batch
from guided._operations import Checked, CheckWarning, Prompt, check, count, prompt, sample
from guided._request import Options
from guided._vocabulary import Vocabulary

__all__ = [
    "BadInputError",
    "CheckWarning",
    "Checked",
    "Error",
    "ForkError",
    "IllTypedError",
    "InternalError",
    "LimitError",
    "Masker",
    "Matcher",
    "NoMatchError",
    "NotAllowedError",
    "Note",
    "Options",
    "Prompt",
    "Vocabulary",
    "accept_batch",
    "apply_batch",
    "check",
    "count",
    "fill_bitmask_batch",
    "prompt",
    "sample",
]


if TYPE_CHECKING:
    from guided import mlx as mlx
    from guided import transformers as transformers
    from guided import vllm as vllm
else:

    def __getattr__(name: str) -> ModuleType:
        if name in ("mlx", "transformers", "vllm"):  # each imports its engine, so only when it is used
            return importlib.import_module(f"guided.{name}")
        raise AttributeError(f"module 'guided' has no attribute {name!r}")
