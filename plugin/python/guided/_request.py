"""From keyword arguments to the JSON request that the library reads."""

import base64
import json
import operator
import os
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, TypedDict

from guided._errors import BadInputError

Context: TypeAlias = str | os.PathLike[str]
Style: TypeAlias = Literal["natural", "paper"]

_TOO_MANY_BYTES = 16 << 20  # more than the library takes, so it refuses what is cut off here


class Options(TypedDict, total=False):
    """What the command's flags of the same names say about a template."""

    result: str
    hole: Literal["type", "params", "body"]
    arity: int
    depth: int
    length: int
    max_length: int
    recursion: bool
    automaton: str
    """OpenFst text, in place of the template."""


def context_fields(context: Context) -> dict[str, str]:
    """Reads "std", "paper", a context's text, or its file."""
    if isinstance(context, str):
        is_text = any(map(str.isspace, context)) and not os.path.isfile(context)  # no declaration is one word
        if is_text or context in ("std", "paper", ""):
            return {"context": context}
    with open(os.fspath(context), "rb") as file:  # the library decodes it, as the command does
        content = file.read(_TOO_MANY_BYTES)
    return {"context_name": os.fspath(context), "context_file": base64.b64encode(content).decode()}


def option_fields(options: Mapping[str, object]) -> dict[str, object]:
    """Refuses unknown options, and leaves out those that are None."""
    if unknown := sorted(options.keys() - Options.__annotations__.keys()):
        raise BadInputError(f"there is no option {unknown[0]!r}: want {', '.join(Options.__annotations__)}")
    return {name: value for name, value in options.items() if value is not None}


def encode(fields: Mapping[str, Any]) -> bytes:
    return json.dumps(fields, default=operator.index).encode()  # NumPy's integers count as ints
