"""The five tasks. A keyword means what the program's flag of its name does, and None is its default."""

from __future__ import annotations

import datetime
import json
import os
import sys
import warnings
from typing import Any, Iterable, Literal, Mapping, TypeVar, Union

from . import _native
from ._errors import SatboWarning
from ._inputs import LogLike, Path, Rules, RulesLike, native_log, native_rules
from ._records import from_json
from ._reports import AuditReport, CheckReport, DiffReport, HardenReport, LintReport

Texts = Union[str, Iterable[str]]
Named = Union[Mapping[str, Path], Texts]
Time = Union[str, datetime.date]
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
AnyReport = TypeVar("AnyReport")


def check(
    rules: RulesLike, log: LogLike, *,
    rows: bool = False, rejected: bool = False, watched: bool = False, disagreeing: bool = False,
    by: Literal["day", "week", "month"] | None = None, time_field: str | None = None,
    amount: str | None = None,
    accept: str | None = None, lists: Named = (), now: Time | None = None,
    where: str | None = None, threads: int | None = None, memory: str | int | None = None,
    skip_bad_rows: bool = False, missing: Texts = (),
    encoding: str | None = None, delimiter: str | None = None, header_line: int | None = None,
    decimal_mark: DecimalMark | None = None, date_order: DateOrder | None = None, zones: Named = (),
    sheet: str | int | None = None, list_files: bool = False, table: str | None = None,
    max_queries: int | None = None, query_timeout: int | None = None, explain: bool = False,
    journal: Path | None = None,
) -> CheckReport:
    """Counts what each rule passes and rejects. `rows`, `rejected` and their like also list the rows."""
    call = _Call(locals())
    outputs = _native.check(native_rules(rules), native_log(log, call.warn), call.keywords, call.warn)
    data = json.loads(outputs["json"])
    names = [statement["name"] for statement in _statements(data)]
    periods = data.get("timeline", {}).get("periods", ())
    return call.report(
        CheckReport, outputs, data, watched=data.get("watched", 0),
        verdicts=[row | {"verdicts": dict(zip(names, _statements(row)))} for row in data.get("verdicts", ())],
        timeline=[period | {"hits": {item["name"]: item["hits"] for item in _statements(period)}}
                  for period in periods])


def audit(
    rules: RulesLike | None, log: LogLike, *,
    tamper: Texts = (), amount: str | None = None, time_field: str | None = None, entity: str | None = None,
    bad: str | None = None, min_coverage: float | None = None, tolerance: float | None = None,
    depth: int | None = None, time_limit: float | None = None, sample: int | None = None,
    seed: int | None = None, top: int | None = None, sort: Literal["stake", "coverage"] | None = None,
    redact: bool = False, method: Literal["auto", "exact", "adaptive", "sat-bo"] | None = None,
    rounds: int | None = None, batch: int | None = None,
    accept: str | None = None, lists: Named = (), now: Time | None = None,
    where: str | None = None, threads: int | None = None, memory: str | int | None = None,
    skip_bad_rows: bool = False, missing: Texts = (),
    encoding: str | None = None, delimiter: str | None = None, header_line: int | None = None,
    decimal_mark: DecimalMark | None = None, date_order: DateOrder | None = None, zones: Named = (),
    sheet: str | int | None = None, list_files: bool = False, table: str | None = None,
    max_queries: int | None = None, query_timeout: int | None = None, explain: bool = False,
    journal: Path | None = None,
) -> AuditReport:
    """Finds the one-field changes that no rule catches, with a patch for each. `rules` is None for none yet."""
    call = _Call(locals())
    outputs = _native.audit(native_rules(rules), native_log(log, call.warn), call.keywords, call.warn)
    data = json.loads(outputs["json"])
    if rules is None and data["findings"]:
        outputs["text"] += '\nTo write these as a first rule file:\n  satbo.harden(None, log, "first.rules")\n'
    return call.report(AuditReport, outputs, data)


def harden(
    rules: RulesLike | None, log: LogLike, output: Path | None = None, *,
    max_block: float | None = None, holdout: float | None = None, review: bool = False, tamper: Texts = (),
    amount: str | None = None, time_field: str | None = None, entity: str | None = None,
    bad: str | None = None, min_coverage: float | None = None, tolerance: float | None = None,
    depth: int | None = None, time_limit: float | None = None, sample: int | None = None,
    seed: int | None = None,
    accept: str | None = None, lists: Named = (), now: Time | None = None,
    where: str | None = None, threads: int | None = None, memory: str | int | None = None,
    skip_bad_rows: bool = False, missing: Texts = (),
    encoding: str | None = None, delimiter: str | None = None, header_line: int | None = None,
    decimal_mark: DecimalMark | None = None, date_order: DateOrder | None = None, zones: Named = (),
    sheet: str | int | None = None, list_files: bool = False, table: str | None = None,
    max_queries: int | None = None, query_timeout: int | None = None, explain: bool = False,
    journal: Path | None = None,
) -> HardenReport:
    """Adds the findings that are safe to enforce as rules, and the rest as watches. Writes `output`, if given."""
    call = _Call(locals())
    source = native_rules(rules)
    target = None if output is None else os.path.expanduser(output)
    outputs = _native.harden(source, native_log(log, call.warn), target, call.keywords, call.warn)
    # The lists that the old rules name lie beside them.
    folder = os.path.dirname(source[0] if isinstance(source, tuple) else source or "")
    hardened = vars(Rules(outputs["rules"], os.path.join(folder, "hardened.rules")))
    return call.report(HardenReport, outputs, json.loads(outputs["json"]), rules=hardened)


def lint(
    rules: RulesLike, *,
    time_limit: float | None = None, table: str | None = None,
    accept: str | None = None, lists: Named = (), now: Time | None = None,
) -> LintReport:
    """Finds rules that contradict, repeat or silently ban something."""
    call = _Call(locals())
    outputs = _native.lint(native_rules(rules), call.keywords, call.warn)
    return call.report(LintReport, outputs, json.loads(outputs["json"]))


def diff(
    old: RulesLike | None, new: RulesLike, log: LogLike | None = None, *,
    bad: str | None = None, amount: str | None = None, redact: bool = False, time_limit: float | None = None,
    accept: str | None = None, lists: Named = (), now: Time | None = None,
    where: str | None = None, threads: int | None = None, memory: str | int | None = None,
    skip_bad_rows: bool = False, missing: Texts = (),
    encoding: str | None = None, delimiter: str | None = None, header_line: int | None = None,
    decimal_mark: DecimalMark | None = None, date_order: DateOrder | None = None, zones: Named = (),
    sheet: str | int | None = None, list_files: bool = False, table: str | None = None,
    max_queries: int | None = None, query_timeout: int | None = None, explain: bool = False,
    journal: Path | None = None,
) -> DiffReport:
    """Shows what a change of the rules blocks and lets through: of all transactions, and of the log's."""
    call = _Call(locals())
    outputs = _native.diff(native_rules(old), native_rules(new), [] if log is None else native_log(log, call.warn),
                           call.keywords, call.warn)
    return call.report(DiffReport, outputs, json.loads(outputs["json"]))


class _Call:
    def __init__(self, arguments: Mapping[str, object]) -> None:
        self.keywords = dict(arguments)
        if isinstance(now := arguments["now"], datetime.date):
            self.keywords["now"] = now.isoformat()
        for name in "sheet", "memory":
            if isinstance(arguments.get(name), int):
                self.keywords[name] = str(arguments[name])
        self.notes: list[str] = []

    def warn(self, message: str) -> None:
        self.notes.append(message)
        # The warning is to point at the caller's line, however deep in the package it arises.
        level = 1
        while sys._getframe(level - 1).f_back and sys._getframe(level - 1).f_globals.get("__package__") == "satbo":
            level += 1
        warnings.warn(message, SatboWarning, stacklevel=level)

    def report(self, kind: type[AnyReport], outputs: dict[str, str], data: dict[str, Any],
               **reshaped: object) -> AnyReport:
        report: AnyReport = from_json(kind, {**outputs, **data, **reshaped, "json": data, "notes": self.notes})
        return report


def _statements(data: dict[str, Any]) -> list[Any]:
    return [item for key in ("rules", "watches", "allows") for item in data.get(key, ())]
