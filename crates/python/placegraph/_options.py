"""The keyword arguments that say how documents are read, and the readers that are made for them."""

from __future__ import annotations

import functools
import operator
import os
from typing import Any, Iterable, Mapping, TypedDict

from ._errors import ArgumentError
from ._inputs import Source, StrPath, input_of
from ._jobs import run
from ._native import Reader


class ReadOptions(TypedDict, total=False):
    """Each is the command's flag of that name."""

    gazetteer: StrPath | Iterable[StrPath] | None
    place_fields: str | Iterable[str] | None
    date_fields: str | Iterable[str] | None
    titles: bool
    origins: bool
    map_annotations: bool
    no_metadata: bool
    corrections: StrPath | None
    base: str | None
    contexts: Mapping[str, Source] | None
    encoding: str | None
    strict: bool
    threads: int | None


SWITCHES = ("titles", "origins", "map_annotations", "no_metadata", "strict")


def several(value: object) -> tuple[Any, ...]:
    """The values of an argument that may be none, one or many."""
    if value is None:
        return ()
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes)):
        return tuple(value)
    return (value,)


def whole_number(name: str, value: int, least: int) -> int:
    """A count, which is cut down to one that fits any machine."""
    if operator.index(value) < least:
        raise ArgumentError(f"{name}: expected {least} or more, but got {value}")
    return min(operator.index(value), 2**32 - 1)


def reader_for(options: ReadOptions) -> Reader:
    """A reader with these options.

    A reader keeps the contexts that it has compiled, so it is used again, unless its options name
    files, which may have changed by then.
    """
    if not options:
        return _usual_reader()
    fields = _fields_of(options)
    if fields["contexts"] or fields["corrections"] or set(fields["gazetteers"]) - {"built-in"}:
        return run(Reader.open(fields))
    return _lasting_reader(tuple(fields.items()))


@functools.lru_cache(maxsize=1)
def _usual_reader() -> Reader:
    return run(Reader.open(_fields_of({})))


@functools.lru_cache(maxsize=8)
def _lasting_reader(fields: tuple[tuple[str, object], ...]) -> Reader:
    return run(Reader.open(dict(fields)))


def _fields_of(options: ReadOptions) -> dict[str, Any]:
    """The options as the Rust half takes them."""
    for name in options:
        if name not in ReadOptions.__annotations__:
            known = ", ".join(ReadOptions.__annotations__)
            raise TypeError(f"there is no option {name!r}; the options for reading are {known}")
    corrections, threads = options.get("corrections"), options.get("threads")
    contexts = options.get("contexts") or {}
    return {
        "gazetteers": tuple(map(os.fsdecode, several(options.get("gazetteer")))),
        "place_fields": several(options.get("place_fields")),
        "date_fields": several(options.get("date_fields")),
        "corrections": None if corrections is None else os.fsdecode(corrections),
        "base": options.get("base"),
        "contexts": tuple((url, input_of(context, url)) for url, context in contexts.items()),
        "encoding": options.get("encoding"),
        "threads": None if threads is None else whole_number("threads", threads, least=1),
        **{name: bool(options.get(name)) for name in SWITCHES},
    }
