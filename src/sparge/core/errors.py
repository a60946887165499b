"""The error that a user can act on."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """The data or settings cannot give a result. The message names the cause and the remedy."""


@contextmanager
def blaming(subject: object) -> Iterator[None]:
    """Put `subject`, such as a file or a probe, before the message of any `InputError` within."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from error


def require_positive(**values: float) -> None:
    """Refuse any of the named values that is zero, negative, infinite or NaN."""
    for name, value in values.items():
        if not 0 < value < float("inf"):
            raise InputError(f"{name.replace('_', ' ')} must be positive, but is {value:g}.")
