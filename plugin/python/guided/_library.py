"""The C library, loaded at first use: a process that has loaded Go cannot fork a child that uses it."""

import ctypes
import functools
import struct
import sys
from collections.abc import Callable, Sequence
from ctypes import c_char_p, c_int32, c_size_t, c_void_p
from pathlib import Path
from typing import NoReturn

from guided._errors import KINDS, Error, NotAllowedError

PATH = Path(__file__).with_name(
    {"darwin": "libguided.dylib", "win32": "libguided.dll"}.get(sys.platform, "libguided.so")
)

_HANDLE, _POINTER = c_size_t, c_void_p
_ARGUMENTS = {
    "guided_release": [_HANDLE],
    "guided_call": [c_char_p, c_char_p, _POINTER],
    "guided_vocabulary_load": [c_char_p, _POINTER, c_size_t, _POINTER],
    "guided_vocabulary_parse": [c_char_p, c_size_t, _POINTER, c_size_t, _POINTER],
    "guided_vocabulary_describe": [_HANDLE, _POINTER],
    "guided_vocabulary_bytes": [_HANDLE, c_int32, _POINTER, _POINTER],
    "guided_masker_new": [_HANDLE, c_char_p, _POINTER],
    "guided_matcher_new": [_HANDLE, c_size_t, _POINTER],
    "guided_matcher_fork": [_HANDLE, _POINTER],
    "guided_accept": [_POINTER, c_size_t, _POINTER],
    "guided_accept_text": [_HANDLE, c_char_p, c_size_t],
    "guided_rollback": [_HANDLE, c_size_t],
    "guided_status": [_HANDLE, _POINTER],
    "guided_text": [_HANDLE, _POINTER, _POINTER],
    "guided_forced_text": [_HANDLE, _POINTER, _POINTER],
    "guided_fill_bitmask": [_POINTER, c_size_t, _POINTER, _POINTER, c_size_t, c_size_t],
    "guided_apply": [_POINTER, c_size_t, _POINTER, _POINTER, c_size_t, c_size_t],
}


class _Error(ctypes.Structure):
    _fields_ = [("kind", c_char_p), ("message", c_char_p), ("line", c_int32), ("column", c_int32)]


@functools.cache
def library() -> ctypes.CDLL:
    """Its functions return an error or None, to be passed to succeed."""
    try:
        loaded = ctypes.CDLL(str(PATH))
    except OSError as error:
        raise Error(f"guided's library cannot be loaded; pip builds it when it installs guided: {error}") from None
    for name, arguments in _ARGUMENTS.items():
        function = getattr(loaded, name)
        function.argtypes, function.restype = arguments, _POINTER
    loaded.guided_free.argtypes, loaded.guided_free.restype = [_POINTER], None
    return loaded


def succeed(error: int | None) -> None:
    """Raises what a function of the library returned, unless that is None."""
    if error is not None:
        e = _Error.from_address(error)
        exception = KINDS.get(e.kind, Error)(e.message.decode(errors="replace"), e.line or None, e.column or None)
        library().guided_free(error)
        raise exception


def read(function: Callable[..., int | None], *arguments: object, sized: bool = True) -> bytes:
    """Calls a function whose last parameters receive a text, and if it is sized, that text's size."""
    text, size = c_void_p(), c_size_t()
    succeed(function(*arguments, ctypes.byref(text), *([ctypes.byref(size)] if sized else [])))
    try:
        return ctypes.string_at(text, size.value if sized else -1)
    finally:
        library().guided_free(text)


def pack_tokens(tokens: Sequence[int]) -> bytes:
    """Returns tokens as C's int32_t. ctypes would let a large one wrap around."""
    try:
        return struct.pack(f"{len(tokens)}i", *tokens)
    except struct.error as error:
        raise NotAllowedError(f"a token must be an id of the vocabulary: {error}") from None


class Owner:
    """Holds an object of the library for as long as it lives."""

    _handle = 0

    def _create(self, function: Callable[..., int | None], *arguments: object) -> None:
        handle = c_size_t()
        succeed(function(*arguments, ctypes.byref(handle)))
        self._library, self._handle = library(), handle.value

    def __del__(self) -> None:
        # The only error is that of a forked child, which has nothing to release.
        if self._handle:
            self._library.guided_release(self._handle)

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a guided.{type(self).__name__} lives in one process: make it anew in the other")


class Immutable(Owner):
    """An owner that can stand for its own copy."""

    def __copy__(self) -> "Immutable":
        return self

    def __deepcopy__(self, memo: object) -> "Immutable":
        return self
