"""The package's exceptions and its warning. The Rust half raises them by these names."""

from __future__ import annotations

from collections.abc import Sequence


class Error(Exception):
    """The base of all that placegraph raises, but for a `TypeError`."""


class ArgumentError(Error, ValueError):
    """An argument has a wrong value, such as an unknown format or an unclear place name."""


class InputError(Error, OSError):
    """A file, a folder or a URL could not be read."""


class MissingFileError(InputError, FileNotFoundError):
    """A path names no file or folder."""


class DocumentError(Error, ValueError):
    """Nothing could be made of the documents that were given."""


class QueryError(Error, ValueError):
    """A query is malformed, or could not be evaluated."""


class StoreError(Error):
    """A store could not be opened, read or changed."""


class PlacegraphWarning(UserWarning):
    """Something was left out, or is doubtful. The rest of the work was done."""

    messages: Sequence[str] = ()
    """Every message of the call. The text of the warning shows only the first few."""
