"""The functions that take documents, and give findings, other documents or RDF."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Literal, Mapping, TypeVar, overload

from ._inputs import IiifObject, Sources, input_of, inputs_of, like
from ._jobs import Progress, run
from ._options import ReadOptions, reader_for
from ._results import Finding, Findings

if TYPE_CHECKING:
    from typing_extensions import Unpack

SameKind = TypeVar("SameKind", bound="list[Any] | IiifObject")


def check(
    documents: Sources, *, progress: Progress = None, **options: Unpack[ReadOptions]
) -> Findings:
    """What is wrong with documents, as `placegraph check` finds it.

    >>> [finding.rule for finding in check("{")]
    ['json-syntax']

    `documents` is one document, file, folder or URL, or a list of those. A faulty document raises
    nothing, and a path that does not exist raises `MissingFileError`. `Graph` describes the
    options.
    """
    found = run(reader_for(options).check(inputs_of(documents)), progress)
    return Findings(map(Finding._make, found))


@overload
def convert(  # type: ignore[overload-overlap]
    documents: Sources,
    to: Literal["gpkg", "geopackage"],
    *,
    exact: bool = False,
    progress: Progress = None,
    **options: Unpack[ReadOptions],
) -> bytes: ...
@overload
def convert(
    documents: Sources,
    to: str = "nquads",
    *,
    exact: bool = False,
    progress: Progress = None,
    **options: Unpack[ReadOptions],
) -> str: ...
def convert(
    documents: Sources,
    to: str = "nquads",
    *,
    exact: bool = False,
    progress: Progress = None,
    **options: Unpack[ReadOptions],
) -> str | bytes:
    """Documents as RDF, or their places, as `placegraph convert` writes them.

    >>> turtle = convert(manifest, to="turtle")

    `to` is a format of the command, such as "nquads", "turtle", "jsonld", "geojson" or "csv". The
    result is text, except that "gpkg" gives bytes. With `exact`, the result is that of standard
    JSON-LD, with nothing mended or added. `Graph` describes the other options.

    Raises `DocumentError` if no document could be converted.
    """
    reader = reader_for(options).exact() if exact else reader_for(options)
    return run(reader.convert(inputs_of(documents), to), progress)


@overload
def fix(document: str, **options: Unpack[ReadOptions]) -> str: ...
@overload
def fix(document: bytes | os.PathLike[str], **options: Unpack[ReadOptions]) -> bytes: ...
@overload
def fix(document: Mapping[str, Any], **options: Unpack[ReadOptions]) -> dict[str, Any]: ...
@overload
def fix(document: SameKind, **options: Unpack[ReadOptions]) -> SameKind: ...
def fix(document: object, **options: Unpack[ReadOptions]) -> object:
    """A copy of a document, mended as `placegraph check --fix` would mend it.

    >>> manifest = fix(manifest)

    The copy is of the same kind as the document. For a `Path` it is bytes, and the file is not
    changed. What cannot be safely mended stays as it is, and `check` still finds it.
    """
    return like(document, run(reader_for(options).fix(input_of(document))))


@overload
def upgrade(document: str, *, encoding: str | None = None) -> str: ...
@overload
def upgrade(document: bytes | os.PathLike[str], *, encoding: str | None = None) -> bytes: ...
@overload
def upgrade(document: Mapping[str, Any], *, encoding: str | None = None) -> dict[str, Any]: ...
@overload
def upgrade(document: SameKind, *, encoding: str | None = None) -> SameKind: ...
def upgrade(document: object, *, encoding: str | None = None) -> object:
    """A copy of a Presentation 2 document in version 3, as `placegraph upgrade` writes it.

    >>> manifest = upgrade(old_manifest)

    The copy is of the same kind as the document. For a `Path` it is bytes, and the file is not
    changed. Version 3 comes back as it is. A warning names whatever has no place in version 3.

    Raises `DocumentError` if there is no Manifest, Collection or list of annotations.
    """
    return like(document, run(reader_for({"encoding": encoding}).upgrade(input_of(document))))
