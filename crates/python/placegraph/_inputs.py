"""From the forms in which Python holds documents to the inputs of the Rust half, and back."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import Any, Iterable, Mapping, Protocol, Union, runtime_checkable

from ._errors import DocumentError, MissingFileError
from ._native import Input


@runtime_checkable
class IiifObject(Protocol):
    """A Manifest or any other object of `iiif-prezi3`."""

    def jsonld(self) -> str: ...


StrPath = Union[str, "os.PathLike[str]"]
Source = Union[Mapping[str, Any], StrPath, bytes, bytearray, memoryview, IiifObject]
Sources = Union[Source, Iterable[Source]]

# What a document in memory is called in findings and messages.
NAME = "<input>"

# How JSON and RDF start, and an error page that came in their place.
TEXT_START = re.compile(r"[\s\ufeff]*(?:[{\[<]|@prefix|@base|_:|\Z)")
ADVICE = "; a str is taken for a document only if it starts as JSON or RDF does"
URL_START = re.compile(r"https?://", re.IGNORECASE)


def is_text(value: str) -> bool:
    """Whether a `str` holds a document, and does not name one."""
    return bool(TEXT_START.match(value)) or "\n" in value.rstrip()


def inputs_of(*arguments: Sources) -> list[Input]:
    """The sources in some arguments. If several are in memory, each is named by its position."""
    sources = [source for argument in arguments for source in _sources_in(argument)]
    if len(sources) == 1:
        return [input_of(sources[0])]
    return [input_of(source, f"<input {number}>") for number, source in enumerate(sources)]


def _sources_in(argument: object) -> Iterable[object]:
    if isinstance(argument, (dict, str, bytes, bytearray, memoryview, os.PathLike, Mapping)):
        return [argument]
    if isinstance(argument, IiifObject) or not isinstance(argument, Iterable):
        return [argument]
    if hasattr(argument, "read"):
        raise TypeError("expected a document or a path, but got an open file; give its content")
    return argument


def input_of(source: object, name: str = NAME) -> Input:
    """One source. If it is in memory, messages call it `name`."""
    if isinstance(source, str):
        if is_text(source):
            return text_input(source, name)
        return (
            Input.of_url(source.strip()) if URL_START.match(source) else _path_input(source, ADVICE)
        )
    if isinstance(source, (bytes, bytearray, memoryview)):
        return Input.of_bytes(name, bytes(source))
    if isinstance(source, (dict, list, Mapping)):
        return text_input(_json_of(source, name), name)
    if isinstance(source, os.PathLike):
        return _path_input(os.fsdecode(source))
    if isinstance(source, IiifObject):
        return text_input(source.jsonld(), name)
    kinds = "a dict, text, bytes, a path or an iiif-prezi3 object"
    raise TypeError(f"expected {kinds}, but got {type(source).__name__}")


def _path_input(path: str, advice: str = "") -> Input:
    try:
        Path(path).stat()
    except (FileNotFoundError, ValueError):
        raise MissingFileError(f"{path!r}: there is no such file or folder{advice}") from None
    except OSError:
        pass  # The Rust half meets the same error, and reports it.
    return Input.of_path(path)


def text_input(text: str, name: str) -> Input:
    # Half of a surrogate pair has no UTF-8. It becomes JSON's escape, which the reader reports.
    return Input.of_bytes(name, text.encode("utf-8", "backslashreplace"))


def _json_of(value: object, name: str) -> str:
    try:
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=_plain)
    except RecursionError:
        raise DocumentError(f"{name}: it is nested too deeply") from None
    except (TypeError, ValueError) as error:
        raise DocumentError(f"{name}: it cannot be written as JSON: {error}") from None


def _plain(value: object) -> object:
    """What stands in JSON for a value that `json` does not know: a shape, or NumPy's numbers."""
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "__geo_interface__"):
        return value.__geo_interface__
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"it holds a {type(value).__name__}")


def like(source: object, content: bytes) -> object:
    """The new `content` of a source, as the kind of value that the source is."""
    if isinstance(source, (bytes, bytearray, memoryview, os.PathLike)):
        return content
    try:
        text = content.decode("utf-8")
    except UnicodeDecodeError:
        raise DocumentError(f"{source}: it is not UTF-8; give a Path, to get its bytes") from None
    if isinstance(source, str):
        return text
    value = json.loads(text)
    return type(source)(**value) if isinstance(source, IiifObject) else value
