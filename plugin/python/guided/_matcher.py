"""One text being decoded, and the same operations on a batch."""

from __future__ import annotations

import ctypes
import operator
import struct
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from guided._errors import BadInputError
from guided._library import Owner, library, pack_tokens, read, succeed

if TYPE_CHECKING:
    from guided._masker import Masker

Logits: TypeAlias = NDArray[np.float32]
Bitmask: TypeAlias = NDArray[np.int32] | NDArray[np.uint32]
History: TypeAlias = Sequence[Sequence[int]] | NDArray[np.integer[Any]]

_COMPLETE, _DONE = 1, 2
_LOGITS, _BITMASK = (np.dtype(np.float32),), (np.dtype(np.int32), np.dtype(np.uint32))
_NO_BYTES: Any = ctypes.c_char * 0


class Matcher(Owner):
    """Follows one text, token by token. A token is allowed if and only if the text can still be finished after it."""

    masker: Masker
    _batch: bytes  # the batch of one that holds this matcher

    def __init__(self) -> None:
        raise TypeError("make a Matcher with Masker.matcher")

    @classmethod
    def _make(cls, masker: Masker, function: Callable[..., int | None], *arguments: object) -> Matcher:
        self = object.__new__(cls)
        self._create(function, *arguments)
        self.masker, self._batch = masker, struct.pack("N", self._handle)
        return self

    def apply(self, logits: Logits) -> None:
        """Sets to -inf, in place, the logits of tokens that are not allowed, and those past the vocabulary."""
        succeed(self._library.guided_apply(self._batch, 1, None, *_rows(logits, 1, _LOGITS)))

    def fill_bitmask(self, bitmask: Bitmask | None = None) -> Bitmask:
        """Sets bit t % 32 of word t // 32 if token t is allowed, and clears the others. It can make the array."""
        if bitmask is None:
            bitmask = np.empty((self.masker.vocabulary.size + 31) // 32, np.int32)
        succeed(self._library.guided_fill_bitmask(self._batch, 1, None, *_rows(bitmask, 1, _BITMASK)))
        return bitmask

    def allowed_tokens(self) -> NDArray[np.intp]:
        """Returns the ids of the allowed tokens, in order."""
        return np.flatnonzero(unpack(self.fill_bitmask(), self.masker.vocabulary.size))

    def accept(self, token: int | np.integer[Any]) -> None:
        """Appends a token, or raises NotAllowedError and stays as it was."""
        succeed(self._library.guided_accept(self._batch, 1, pack_tokens((operator.index(token),))))

    def accept_text(self, text: str) -> None:
        """Appends text, which may end anywhere. For rollback and max_tokens it is one token."""
        encoded = text.encode()
        succeed(self._library.guided_accept_text(self._handle, encoded, len(encoded)))

    def rollback(self, tokens: int = 1) -> None:
        """Takes back the last tokens, an end token included."""
        if not 0 <= tokens < 2**31:
            raise BadInputError(f"cannot roll back {tokens} tokens")
        succeed(self._library.guided_rollback(self._handle, operator.index(tokens)))

    def fork(self) -> Matcher:
        """Returns an independent matcher with the same text and history."""
        return self._make(self.masker, self._library.guided_matcher_fork, self._handle)

    __copy__ = fork

    def __deepcopy__(self, memo: object) -> Matcher:
        return self.fork()

    @property
    def is_complete(self) -> bool:
        """Whether the text is a whole function, so that an end token is allowed."""
        return self._has(_COMPLETE)

    @property
    def is_done(self) -> bool:
        """Whether an end token or a line break has ended the function."""
        return self._has(_DONE)

    @property
    def text(self) -> str:
        """The text so far, without the line break that ended it. Half a character is U+FFFD."""
        return read(self._library.guided_text, self._handle).decode(errors="replace")

    @property
    def forced_text(self) -> str:
        """What every function goes on with, in natural spacing."""
        return read(self._library.guided_forced_text, self._handle).decode(errors="replace")

    def _has(self, flag: int) -> bool:
        flags = ctypes.c_int32()
        succeed(self._library.guided_status(self._handle, ctypes.byref(flags)))
        return bool(flags.value & flag)


def apply_batch(matchers: Sequence[Matcher | None], logits: Logits, *, history: History | None = None) -> None:
    """Masks each row of logits in place, in one call. A row whose matcher is None is left alone.

    history is all that an engine has written in each row, without the prompt. Each matcher is first brought
    to it, by rollback and accept. A row with a token that is not allowed gets only the stop tokens.
    """
    rows = _rows(logits, len(matchers), _LOGITS)
    succeed(library().guided_apply(_handles(matchers), len(matchers), _history(history, len(matchers)), *rows))


def fill_bitmask_batch(
    matchers: Sequence[Matcher | None], bitmasks: Bitmask, *, history: History | None = None
) -> None:
    """Is apply_batch for bitmasks, which can then be sent to a device."""
    rows = _rows(bitmasks, len(matchers), _BITMASK)
    succeed(library().guided_fill_bitmask(_handles(matchers), len(matchers), _history(history, len(matchers)), *rows))


def accept_batch(matchers: Sequence[Matcher | None], tokens: Sequence[int] | NDArray[np.integer[Any]]) -> None:
    """Appends a token to each matcher, in one call. After an error all are unchanged."""
    if len(tokens) != len(matchers):
        raise BadInputError(f"there are {len(tokens)} tokens for {len(matchers)} matchers")
    packed = pack_tokens(tokens.tolist() if isinstance(tokens, np.ndarray) else tokens)
    succeed(library().guided_accept(_handles(matchers), len(matchers), packed))


def unpack(bitmask: Bitmask, width: int) -> NDArray[np.bool_]:
    """Turns each row of bits into so many booleans."""
    return np.unpackbits(bitmask.view(np.uint8), axis=-1, count=width, bitorder="little").view(np.bool_)


def _handles(matchers: Sequence[Matcher | None]) -> bytes:
    try:
        return b"".join([bytes(struct.calcsize("N")) if m is None else m._batch for m in matchers])
    except AttributeError:
        raise TypeError("each of the matchers must be a guided.Matcher or None") from None


def _history(history: History | None, rows: int) -> object:
    """Returns a guided_history."""
    if history is None:
        return None
    if len(history) != rows:
        raise BadInputError(f"the history has {len(history)} rows for {rows} matchers")
    lists = history.tolist() if isinstance(history, np.ndarray) else history
    packed = [pack_tokens(row) for row in lists]
    return (ctypes.c_char_p * 2)(b"".join(packed), pack_tokens([len(row) // 4 for row in packed]))


def _rows(array: NDArray[Any], count: int, types: tuple[np.dtype[Any], ...]) -> tuple[int, int, int]:
    """Returns the address, width and stride of an array of so many rows, if Go may write to it."""
    if not isinstance(array, np.ndarray) or array.dtype not in types:
        found = f"an array of {array.dtype}" if isinstance(array, np.ndarray) else f"a {type(array).__name__}"
        raise TypeError(f"want a NumPy array of {types[0]}, to write in place, not {found}")
    shape = array.shape
    if shape[:-1] != (count,) and (len(shape), count) != (1, 1):
        raise BadInputError(f"the array has the shape {shape}: want one row for each of the {count} matchers")
    try:  # several times quicker than array.ctypes, and refuses what is read-only or has gaps
        return ctypes.addressof(_NO_BYTES.from_buffer(array)), shape[-1], shape[-1]
    except TypeError:
        pass
    stride, rest = divmod(array.strides[0], array.itemsize)
    if not array.flags.writeable:
        raise BadInputError("the array is read-only")
    if array.strides[-1] != array.itemsize or rest or stride < shape[-1]:
        raise BadInputError("each row of the array must be contiguous, and lie after the one before")
    return array.ctypes.data, shape[-1], stride
