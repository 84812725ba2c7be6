"""The parsed form of a typed function, and errors that point into its text."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from cgviz.model.errors import InputError

_CONTEXT = 30
"""How many characters an error shows on either side of its place."""


class Span(NamedTuple):
    """A stretch of the typed text."""

    source: str
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source[self.start : self.end]

    def to(self, last: "Span") -> "Span":
        return self._replace(end=last.end)


class ExpressionError(InputError):
    """`summary` is one line with the column; the message adds the text with a pointer under it."""

    def __init__(self, span: Span, reason: str) -> None:
        self.span = span
        self.summary = f"Column {span.start + 1}: {reason}{'' if reason.endswith('?') else '.'}"
        width = min(max(span.end - span.start, 1), _CONTEXT)
        left, right = max(span.start - _CONTEXT, 0), span.start + width + _CONTEXT
        shown = "".join(c if c.isprintable() else " " for c in span.source[left:right])
        before, after = "..." * (left > 0), "..." * (right < len(span.source))
        pointer = " " * (len(before) + span.start - left) + "^" * width
        super().__init__(f"{self.summary}\n  {before}{shown}{after}\n  {pointer}")


@dataclass(frozen=True)
class _Placed:
    span: Span = field(default=Span("", 0, 0), compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Number(_Placed):
    value: float


@dataclass(frozen=True)
class Name(_Placed):
    """x, y, pi or e."""

    name: str


@dataclass(frozen=True)
class Sum(_Placed):
    terms: tuple[tuple[str, "Node"], ...]
    """Each with its sign, + or -. A negation is a sum of one term."""


@dataclass(frozen=True)
class Product(_Placed):
    factors: tuple[tuple[str, "Node"], ...]
    """Each with * or /, taken from the left."""


@dataclass(frozen=True)
class Power(_Placed):
    base: "Node"
    exponent: "Node"


@dataclass(frozen=True)
class Call(_Placed):
    name: str
    arguments: tuple["Node", ...]


Node: TypeAlias = Number | Name | Sum | Product | Power | Call
