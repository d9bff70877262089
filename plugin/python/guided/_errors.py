"""The exceptions, one for each kind of error in guided.h."""


class Error(Exception):
    """Any failure of guided. Where it has a place in the function or template, line and column count from 1."""

    def __init__(self, message: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(message)
        self.line, self.column = line, column


class BadInputError(Error, ValueError):
    """A text that does not parse, or an argument that cannot be used."""


class IllTypedError(Error, ValueError):
    """A function or template with a wrong type, or a name that nothing declares."""


class NoMatchError(Error, ValueError):
    """A template that no function fits."""


class LimitError(Error, ValueError):
    """An input that is too large, or a limit on tokens that is too small."""


class NotAllowedError(Error, ValueError):
    """A token or text that the mask does not allow."""


class ForkError(Error, RuntimeError):
    """A use of guided in a process that was forked after its parent had used it."""


class InternalError(Error, RuntimeError):
    """A panic of the Go code, with its stack."""


class Note(UserWarning):
    """What the command would print as a note: worth knowing, but no error."""


KINDS: dict[bytes, type[Error]] = {
    b"bad_input": BadInputError,
    b"ill_typed": IllTypedError,
    b"no_match": NoMatchError,
    b"over_limit": LimitError,
    b"not_allowed": NotAllowedError,
    b"forked": ForkError,
    b"internal": InternalError,
}
