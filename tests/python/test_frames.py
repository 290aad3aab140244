"""A DataFrame is read as the same rows in a CSV are, and its values arrive intact."""

import csv
import dataclasses
import datetime
import random
from decimal import Decimal
from pathlib import Path
from typing import Any, Callable, Optional

import numpy as np
import pandas as pd
import pytest

import satbo
from support import LOG, ROOT, RULES

pytestmark = pytest.mark.filterwarnings("ignore::satbo.SatboWarning")

OWNERS = ROOT.parent / "shared/data/owners"
BERLIN = "Europe/Berlin"


def as_read(column: Any) -> list[Optional[str]]:
    report = satbo.check(satbo.Rules("RULE r: x IS NOT NULL"), pd.DataFrame({"x": column}), rows=True)
    return [verdict.values["x"] for verdict in report.verdicts]


@pytest.mark.parametrize("column, expected", [
    ([Decimal("1234567890123456789012.10"), Decimal("1E+2"), None, Decimal("NaN")],
     ["1234567890123456789012.10", "100.00", None, None]),
    ([0.1, 19.99, np.nan, -0.0], ["0.10", "19.99", None, "0.00"]),
    (np.array([0.1, 19.99], np.float32), ["0.10", "19.99"]),
    (pd.array([0.5, None], "Float64"), ["0.5", None]),
    ([0.1 + 0.2], ["0.30000000000000004"]),
    (pd.array([2 ** 53 + 1, None], "Int64"), ["9007199254740993", None]),
    (np.array([2 ** 64 - 1], np.uint64), ["18446744073709551615"]),
    (np.array([-2 ** 63, 1]), ["-9223372036854775808", "1"]),
    (pd.array([True, None, False], "boolean"), ["true", None, "false"]),
    ([True, None], ["true", None]),
    (["NA", "", " a ", None, "NULL", "é"], ["NA", None, "a", None, "NULL", "é"]),
    (pd.array(["007", None, "7"], "string"), ["007", None, "7"]),
    (pd.Categorical(["b", None, "NA"], categories=["unused", "b", "NA"]), ["b", None, "NA"]),
    (pd.Categorical([5, None, 7]), ["5", None, "7"]),
    (pd.Categorical(pd.to_datetime(["2026-07-01 12:00", None]).tz_localize(BERLIN)), ["2026-07-01 10:00:00", None]),
    (pd.to_datetime(["2026-03-01", None]), ["2026-03-01", None]),
    ([datetime.date(1, 2, 3), None], ["0001-02-03", None]),
    (pd.to_datetime(["1969-12-31 23:59:59.000000001"]), ["1969-12-31 23:59:59.000000001"]),
    (pd.to_datetime(["2200-01-01 00:00:00.000000001"]), ["2200-01-01 00:00:00.000000001"]),
    (pd.to_datetime(["2026-10-25 02:30"] * 2).tz_localize(BERLIN, ambiguous=[True, False]),
     ["2026-10-25 00:30:00", "2026-10-25 01:30:00"]),
    ([pd.Timestamp("2026-01-01", tz="Asia/Kolkata"), pd.Timestamp("2026-01-01", tz="UTC"), pd.NaT],
     ["2025-12-31 18:30:00", "2026-01-01 00:00:00", None]),
    (pd.to_timedelta(["90s", None, "1.5s"]), ["90.0", None, "1.5"]),
    ([1, True, "x", b"\xff", [1, "a"]], ["1", "true", "x", "\\xff", '[1,"a"]']),
    (pd.arrays.SparseArray([np.nan, 2.5]), [None, "2.5"]),
    ([None, None], [None, None]),
    (pd.Series([], dtype="datetime64[ns]"), []),
])
def test_values_arrive_intact(column: Any, expected: list[Optional[str]]) -> None:
    assert as_read(column) == expected


def test_a_named_index_is_a_column_and_rows_count_by_place() -> None:
    frame = pd.DataFrame([[1, 2], [3, 9]], pd.Index(["b", "a"], name="id"),
                         pd.MultiIndex.from_tuples([("card", "fee"), ("amount", "")]))
    before = frame.copy()
    report = satbo.check(satbo.Rules("RULE r: IF id = 'a' THEN card.fee + amount < 5"), frame, rejected=True)
    assert [verdict.row for verdict in report.verdicts] == [2]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("odd, message", [("12.5O", "not a number"), (1.005, "DECIMAL"), (np.inf, "not a number")])
def test_a_bad_cell_far_down_is_named_or_skipped(odd: object, message: str) -> None:
    frame = pd.DataFrame({"amount": [1.25] * 40_000 + [odd, 7]})
    rules = satbo.Rules("FIELD amount DECIMAL(2) RULE small: amount < 5")
    with pytest.raises(satbo.InputError, match=f"^DataFrame: row 40001: .*{message}.* with skip_bad_rows"):
        satbo.check(rules, frame)
    report = satbo.check(rules, frame, skip_bad_rows=True, rejected=True)
    assert (report.rows, [verdict.row for verdict in report.verdicts]) == (40_001, [40_002])


def test_a_sentinel_can_stand_for_missing() -> None:
    frame = pd.DataFrame({"x": [-999, 1.5], "day": pd.to_datetime(["2026-03-01", "1900-01-01"])})
    report = satbo.check(satbo.Rules("RULE r: x > 0 AND day > '2000-01-01'"), frame, missing=["-999", "1900-01-01"])
    assert (report.accepted, report.rules[0].undecided) == (2, 2)


def test_a_limit_on_memory_changes_no_result() -> None:
    frame = pd.read_csv(LOG)
    assert satbo.audit(RULES, frame, tamper="total", memory="256M").json == satbo.audit(RULES, LOG, tamper="total").json


def test_a_sum_in_floats_gets_a_warning() -> None:
    frame = pd.DataFrame({"a": [0.1], "b": [0.2]}).eval("c = a + b")
    report = satbo.check(satbo.Rules("RULE adds_up: c = a + b"), frame)
    assert report.accepted == 0 and "round the column if 0.3 is meant" in report.notes[0]


@pytest.mark.parametrize("frame, options, message", [
    (pd.DataFrame(), {}, "no columns"),
    (pd.DataFrame({"x": ["\ud800"]}), {}, "cannot read column 'x'"),
    (pd.DataFrame({"x": [{(1, 2): 3}]}), {}, "cannot read column 'x'"),
    (pd.DataFrame({"x": ["a", "a\0b"]}), {}, "row 2: .* zero byte"),
    (pd.DataFrame([[1, 2]], columns=["x", "x"]), {}, "both called 'x'"),
    (pd.DataFrame({"x": [1]}), {"delimiter": ";"}, "not a DataFrame"),
])
def test_what_cannot_be_read_is_refused(frame: Any, options: Any, message: str) -> None:
    with pytest.raises(satbo.InputError, match=message):
        satbo.check(satbo.Rules("RULE r: x IS NULL"), frame, **options)


def random_rows(chance: random.Random) -> list[dict[str, Any]]:
    rows = []
    for number in range(chance.choice([60, 300, 700])):
        kind = chance.choice(["card", "cash", 'a "gift", too', "überweisung"])
        amount, fee = Decimal(chance.randrange(1, 9000 if kind == "cash" else 90_000)), Decimal(chance.randrange(300))
        rows.append({
            "id": number,
            "at": datetime.datetime(2026, 3, 28) + datetime.timedelta(seconds=number * 400 + chance.randrange(400)),
            "kind": kind if chance.random() < 0.95 else None,
            "amount": amount.scaleb(-2), "fee": fee.scaleb(-2), "total": (amount + fee).scaleb(-2),
            "items": chance.choice([None, 1, 2, 3, 10]),
            "verified": chance.choice([None, True, True, False]),
        })
    return rows


def random_rules(chance: random.Random) -> satbo.Rules:
    conditions = [f"amount <= {chance.randrange(400, 900)}.{chance.randrange(100):02}", "kind <> 'cash'", "verified",
                  f"items < {chance.randrange(2, 11)}", "items IS NOT NULL", "kind LIKE '%gift%'", "fee * 20 < total",
                  f"at >= '2026-03-28 0{chance.randrange(6)}:30:00'", "kind IN ('card', 'überweisung')"]
    return satbo.Rules("\n".join("RULE r{}: IF {} THEN {} OR {}".format(place, *chance.sample(conditions, 3))
                                 for place in range(chance.randrange(1, 5))))


def random_frame(rows: list[dict[str, Any]], chance: random.Random) -> Any:
    """Each column in one of the types that pandas might hold it in."""
    def as_type(*types: str) -> list[Callable[[Any], Any]]:
        return [lambda column, name=name: column.astype(name) for name in types]  # type: ignore[misc]

    def in_zone(column: Any) -> Any:
        return pd.to_datetime(column, utc=True).dt.tz_convert(chance.choice([BERLIN, "Asia/Kathmandu"]))

    money = as_type("object", "float64", "float32", "str", "category")
    forms = {"id": as_type("int64", "uint16", "object"), "at": [in_zone, pd.to_datetime, *as_type("object", "str")],
             "kind": as_type("object", "category", "string"), "amount": money, "fee": money, "total": money,
             "items": as_type("Int64", "float64", "object", "category"), "verified": as_type("boolean", "object")}
    frame = pd.DataFrame(rows, dtype=object)
    return pd.DataFrame({name: chance.choice(forms[name])(frame[name]) for name in frame})


@pytest.mark.parametrize("seed", range(12))
def test_random_rows_give_the_same_results_as_a_csv(seed: int, tmp_path: Path) -> None:
    chance = random.Random(seed)
    rows, rules, log = random_rows(chance), random_rules(chance), tmp_path / "log.csv"
    with log.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0].keys())
        writer.writeheader()
        writer.writerows(rows)
    frame = random_frame(rows, chance)
    assert satbo.check(rules, frame, rows=True).json == satbo.check(rules, log, rows=True).json
    report = satbo.audit(rules, frame)
    assert report.findings and report.json == satbo.audit(rules, log).json


def substance(report: satbo.AuditReport) -> list[object]:
    """All but the examples and the gaps' names, which show whether a file spelt a float 77 or 77.0."""
    assert report.findings
    return [*(dataclasses.replace(finding, example=None) for finding in report.findings),
            *((gap.field, gap.precondition, gap.action, gap.covered, gap.proof) for gap in report.gaps)]


@pytest.mark.parametrize("name", ["iowa-liquor", "lending-club", "payroll", "purchase-cards", "shipments"])
def test_a_real_log_gives_the_same_results_as_its_csv(name: str) -> None:
    rules, log = OWNERS / name / "owner.rules", OWNERS / name / "log.csv"
    if not log.exists():
        pytest.skip("no outside data")
    # Left to itself, pandas would hold other rows, as it takes N/A for missing.
    frame = pd.read_csv(log, keep_default_na=False, na_values=["", "NA", "NULL"], float_precision="round_trip")
    frame = frame.astype({column: "category" for column in frame.select_dtypes(object).columns[::2]})
    assert satbo.check(rules, frame).json == satbo.check(rules, log).json
    assert substance(satbo.audit(rules, frame)) == substance(satbo.audit(rules, log))
