"""The parts of results. Each attribute means what the JSON key of its name does."""

from __future__ import annotations

import dataclasses
import datetime
import functools
import typing
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Iterable, Iterator, Literal, Mapping, Optional, Sequence, TypeVar, overload

if TYPE_CHECKING:
    import pandas

Record = TypeVar("Record")
Proof = Literal["proved", "replayed"]
# A row's values by field, spelt as in a file; None where one is missing.
Cells = dict[str, Optional[str]]


class Records(Sequence[Record]):
    """A read-only list of records of one type."""

    def __init__(self, kind: type[Record], records: Iterable[Record]) -> None:
        self._kind = kind
        self._records = tuple(records)

    @overload
    def __getitem__(self, place: int) -> Record: ...

    @overload
    def __getitem__(self, place: slice) -> Records[Record]: ...

    def __getitem__(self, place: int | slice) -> Record | Records[Record]:
        return Records(self._kind, self._records[place]) if isinstance(place, slice) else self._records[place]

    def __len__(self) -> int:
        return len(self._records)

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, (Records, list, tuple)) and self._records == tuple(other)

    def __repr__(self) -> str:
        return repr(list(self._records))

    def to_frame(self) -> pandas.DataFrame:
        """A row for each record. A nested record gives columns such as "good.rows"."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_frame() needs pandas, which Debian has as python3-pandas") from error
        if self._records and hasattr(self._kind, "_columns"):
            return pandas.DataFrame([getattr(record, "_columns")() for record in self._records])
        paths = list(_column_paths(self._kind))
        return pandas.DataFrame([[_at(record, path) for path in paths] for record in self._records],
                                columns=[".".join(map(_key_of, path)) for path in paths])


@dataclass(frozen=True)
class RuleCounts:
    name: str
    pass_: int
    not_pass: int
    not_trigger: int
    undecided: int


@dataclass(frozen=True)
class AllowCounts:
    name: str
    true: int
    overrides: int


@dataclass(frozen=True)
class RowVerdict:
    """`row` counts from 1, so it is frame.iloc[row - 1]. It is None for a database."""

    row: Optional[int]
    accepted: bool
    verdicts: dict[str, str]
    values: Cells

    def _columns(self) -> dict[str, object]:
        columns: dict[str, object] = {"row": self.row, "accepted": self.accepted}
        parts: list[tuple[Mapping[str, object], str]] = [(self.verdicts, " (verdict)"), (self.values, " (field)")]
        for cells, suffix in parts:
            columns.update({name + suffix * (name in columns): cell for name, cell in cells.items()})
        return columns


@dataclass(frozen=True)
class Period:
    """`start` is None for the rows that have no time. `hits` is by statement."""

    start: Optional[datetime.date]
    rows: int
    volume: Optional[Decimal]
    accepted: int
    accepted_volume: Optional[Decimal]
    hits: dict[str, int]

    def _columns(self) -> dict[str, object]:
        columns = dict(vars(self))
        del columns["hits"]
        return columns | {f"hits.{name}": hits for name, hits in self.hits.items()}


@dataclass(frozen=True)
class Tally:
    rows: int
    volume: Optional[Decimal]


@dataclass(frozen=True)
class Example:
    row: Optional[int]
    changes: Cells


@dataclass(frozen=True)
class Finding:
    """One decision for the rules' owner. `gain` is infinite where no rule limits it."""

    title: str
    standing: Literal["rule", "watch"]
    coverage: float
    volume: Optional[Decimal]
    patches: list[str]
    fields: list[str]
    kind: str
    summary: str
    proof: Proof
    shallow: bool
    estimated: bool
    gain: Optional[float]
    exceptions: int
    exception_rows: list[int]
    gaps: list[int]
    bad: Optional[Tally]
    good: Optional[Tally]
    example: Optional[Example]


@dataclass(frozen=True)
class GapExample:
    row: Optional[int]
    value: Optional[str]
    fields: Cells


@dataclass(frozen=True)
class Gap:
    field: str
    kind: str
    summary: str
    covered: int
    coverage: float
    patch: str
    short_patch: str
    precondition: str
    action: str
    evidence: str
    proof: Proof
    shallow: bool
    precedents: int
    precedent_rows: list[int]
    also_through: list[str]
    example: Optional[GapExample]


@dataclass(frozen=True)
class Evasion:
    """A change of one field that gets rejected rows past a rule, or into an ALLOW."""

    rule: Optional[str]
    allow: Optional[str]
    field: str
    summary: str
    gain: Optional[float]
    rejected_tried: int
    rejected_passing: int
    example: Optional[Example]


@dataclass(frozen=True)
class Patch:
    name: str
    field: str
    patch: str
    coverage: float
    expected_block: float
    false_block_bound: float
    blocked: int
    blocked_rows: list[int]
    loosened: bool
    evidence: str
    good: Tally
    bad: Optional[Tally]


@dataclass(frozen=True)
class Revision:
    name: str
    action: str
    rows: int
    hits: int
    bad_hits: int
    replacement: list[str]


@dataclass(frozen=True)
class LintFinding:
    kind: str
    rule: Optional[str]
    line: int
    message: str
    because: list[str]
    minimal: bool
    unless_missing: list[str]
    table: Optional[str]
    row: Optional[int]


@dataclass(frozen=True)
class Difference:
    """A transaction that one version accepts and the other rejects."""

    row: Optional[int]
    fields: Cells
    rejected_by: list[str]


@dataclass(frozen=True)
class Direction:
    """`exists` is None where that is unknown, and `rows` without a log."""

    exists: Optional[bool]
    rows: Optional[int]
    because: list[str]
    undecided: list[str]
    allowed_by: list[str]
    example: Optional[Difference]
    row_examples: Records[Difference]


def from_json(kind: Any, value: Any) -> Any:
    """The value as that type. A key that is absent gives None, or an empty collection."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is typing.Union:
        return None if value is None else from_json(arguments[0], value)
    if origin is Records:
        return Records(arguments[0], (from_json(arguments[0], item) for item in value or ()))
    if origin in (list, dict):
        return origin(value or ())
    if dataclasses.is_dataclass(kind):
        return kind(**{name: from_json(hint, value.get(_key_of(name))) for name, hint in _hints(kind).items()})
    if kind is float:
        return float("inf" if value == "unlimited" else value)
    if kind is datetime.date:
        return datetime.date.fromisoformat(value)
    return Decimal(value) if kind is Decimal else value


def _key_of(attribute: str) -> str:
    return attribute.rstrip("_")


@functools.lru_cache(maxsize=None)
def _hints(kind: Any) -> dict[str, Any]:
    return typing.get_type_hints(kind)


def _column_paths(kind: Any) -> Iterator[tuple[str, ...]]:
    for name, hint in _hints(kind).items():
        inner = typing.get_args(hint)[0] if typing.get_origin(hint) is typing.Union else hint
        if dataclasses.is_dataclass(inner):
            yield from ((name, *path) for path in _column_paths(inner))
        else:
            yield (name,)


def _at(record: object, path: tuple[str, ...]) -> object:
    return functools.reduce(lambda part, name: None if part is None else getattr(part, name), path, record)
