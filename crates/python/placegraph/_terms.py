"""RDF terms as Python's own values, and Python's values as the parameters of a query."""

from __future__ import annotations

import datetime
import decimal
from typing import Any, Callable, Mapping

XSD = "http://www.w3.org/2001/XMLSchema#"
WKT_LITERAL = "http://www.opengis.net/ont/geosparql#wktLiteral"

INTEGER_TYPES = (
    *("integer", "long", "int", "short", "byte"),
    *("unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"),
    *("positiveInteger", "nonNegativeInteger", "negativeInteger", "nonPositiveInteger"),
)
BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def _date_time(text: str) -> datetime.datetime:
    return datetime.datetime.fromisoformat(text.replace("Z", "+00:00"))


PARSERS: dict[str, Callable[[str], object]] = {
    **{XSD + name: int for name in INTEGER_TYPES},
    XSD + "double": float,
    XSD + "float": float,
    XSD + "decimal": decimal.Decimal,
    XSD + "boolean": BOOLEANS.__getitem__,
    XSD + "date": datetime.date.fromisoformat,
    XSD + "dateTime": _date_time,
}


def value_of(term: Mapping[str, Any] | None) -> object:
    """A term of SPARQL's JSON results. What Python's types cannot hold, such as 500 BC, is text."""
    if term is None:
        return None
    text = term["value"]
    if term["type"] == "bnode":
        return f"_:{text}"
    parse = PARSERS.get(term.get("datatype", ""))
    # Python reads "1_000" as a number, and XML Schema does not.
    if parse is None or "_" in text:
        return text
    try:
        return parse(text)
    except (ValueError, KeyError, ArithmeticError):
        return text


def parameter_text(value: object) -> str:
    """A value as `--param` takes it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.datetime):
        return f'"{value.isoformat()}"^^xsd:dateTime'
    if isinstance(value, datetime.date):
        return f'"{value.isoformat()}"^^xsd:date'
    if value is None or isinstance(value, (bytes, list, tuple, set, dict)):
        raise TypeError(f"a parameter is text, a number, a date or a shape, and not {value!r}")
    # The text of a geometry of Shapely is its WKT.
    return str(value)
