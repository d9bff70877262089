"""What needs no vocabulary: the command's check, count and sample, and its prompt."""

from __future__ import annotations

import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from guided._errors import BadInputError, Note
from guided._library import library, read
from guided._request import Context, Options, Style, context_fields, encode, option_fields

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class CheckWarning:
    """How a CEL rule may fail though it is well typed."""

    line: int
    column: int
    kind: str
    message: str


@dataclass(frozen=True)
class Checked:
    """A well-typed function, as the command prints it."""

    text: str
    type: str | None
    """That of a CEL expression, if hole="type" asked for it."""
    warnings: tuple[CheckWarning, ...]

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Prompt:
    """What a model should read before it writes the function."""

    messages: list[dict[str, str]]
    """For a chat model's template."""
    document: str
    """For a base model to continue."""


def call(operation: str, fields: Mapping[str, object]) -> Any:
    reply = json.loads(read(library().guided_call, operation.encode(), encode(fields), sized=False))
    for note in reply["notes"]:
        if not note.startswith("warning: "):  # those are in Checked.warnings
            warnings.warn(note, Note, stacklevel=3)
    return reply["value"]


def check(
    function: str,
    context: Context = "std",
    *,
    result: str | None = None,
    hole: Literal["type"] | None = None,
    style: Style = "natural",
) -> Checked:
    """Type-checks a function or a CEL rule, or several that each start a line. Raises at the first fault."""
    fields = {"function": function, "result": result, "hole": hole, "style": style}
    results = call("check", {**fields, **context_fields(context)})
    return Checked(
        "\n".join(r["text"] for r in results),
        "\n".join(r["type"] for r in results if "type" in r) or None,
        tuple(CheckWarning(**warning) for r in results for warning in r.get("warnings", ())),
    )


def count(template: str = "", context: Context = "std", **options: Unpack[Options]) -> int:
    """Returns the exact number of functions that match the template, over the pool of literals."""
    return int(call("count", {"template": template, **context_fields(context), **option_fields(options)}), 16)


def sample(
    template: str = "",
    context: Context = "std",
    *,
    n: int = 1,
    seed: int | None = None,
    style: Style = "natural",
    **options: Unpack[Options],
) -> list[str]:
    """Draws n distinct functions uniformly, or all if there are fewer."""
    fields = {"template": template, "n": n, "seed": seed, "style": style}
    texts: list[str] = call("sample", {**fields, **context_fields(context), **option_fields(options)})
    return texts[:n]  # the library takes 0 for 1


def prompt(
    description: str,
    template: str = "",
    context: Context = "std",
    *,
    examples: Sequence[str] = (),
    **options: Unpack[Options],
) -> Prompt:
    """Is Masker.prompt for one who has no vocabulary, such as a client of vLLM."""
    return prompt_for(
        {"template": template, **context_fields(context), **option_fields(options)}, description, examples
    )


def prompt_for(language: Mapping[str, object], description: str, examples: Sequence[str]) -> Prompt:
    if isinstance(examples, str):
        raise BadInputError("examples is one text: want a list of them")
    return Prompt(**call("prompt", {**language, "prompt": description, "example": list(examples)}))
