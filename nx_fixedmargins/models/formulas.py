"""Terms from their names. Names are parsed, never evaluated."""

import inspect
import re
from typing import Any

from nx_fixedmargins import terms
from nx_fixedmargins.errors import InputError, InputTypeError, StatisticError
from nx_fixedmargins.models.units import Term
from nx_fixedmargins.statistics.base import Statistic

_CALL = re.compile(r"\s*(\w+)\s*(?:\(\s*([^(),]*?)\s*(?:,\s*fixed\s*=\s*(?:TRUE|True|T)\s*)?\))?\s*")
_BY_ATTRIBUTE = ("nodematch", "nodecov", "absdiff", "edgecov")
#: Built-in statistics that are terms under another name.
_SYNONYMS = {"mutuals": "mutual", "triangles": "triangle"}


def parse_term(text: str) -> Term | None:
    """The term that `text` names, or None if it names none."""
    match = _CALL.fullmatch(text)
    name = match and _SYNONYMS.get(match[1], match[1])
    if match is None or name not in terms.__all__:
        return None
    factory, given = getattr(terms, name), match[2]
    parameters = list(inspect.signature(factory).parameters)
    if bool(given) != bool(parameters):
        raise StatisticError(f"Write the term {text.strip()} as {name}({', '.join(parameters[:1])}).")
    if not given or name in _BY_ATTRIBUTE:
        return factory(*[given.strip("\"'")] if given else [])
    try:
        return factory(float(given))
    except ValueError as error:
        if isinstance(error, InputError):
            raise
        raise StatisticError(f"The argument in {text.strip()} is not a number. Write one out.") from None


def read_terms(given: Any, directed: bool) -> list[Any]:
    """A model's terms: a `Term` for each that has a change statistic, and the others as they came."""
    items = list(given) if isinstance(given, list | tuple) else [given]
    items = [
        part
        for item in items
        for part in (re.split(r"\+(?![^(]*\))", item) if isinstance(item, str) else [item])
    ]
    if not items:
        raise InputError("A model needs at least one term.")
    return [_read(item, directed) for item in items]


def _read(item: Any, directed: bool) -> Any:
    if isinstance(item, Term):
        return item
    if any(item is getattr(terms, name) for name in terms.__all__):
        item = item.__name__
    if isinstance(item, str | Statistic):
        item = item.strip() if isinstance(item, str) else item
        # The statistic counts sets of three nodes of a digraph, and the term counts sets of three arcs.
        differs = directed and str(item) in ("triangles", "triangles()")
        return item if differs else parse_term(str(item)) or item
    if not callable(item):
        raise InputTypeError(f"A term is a name, an object from fm.terms or a function, not {item!r}.")
    return item
