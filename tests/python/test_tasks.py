"""The five tasks and their results, against the program."""

import datetime
import html
import inspect
import math
import os
import pickle
import re
import shutil
import sqlite3
import subprocess
import sys
import warnings
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

import satbo
from satbo import _native
from support import EXAMPLES, LOG, ROOT, RULES, program, program_json

BANK = EXAMPLES / "bank.rules", EXAMPLES / "bank.csv"


@pytest.fixture(scope="module")
def audited() -> satbo.AuditReport:
    return satbo.audit(RULES, LOG)


@pytest.mark.parametrize("task", sorted(_native.KEYWORDS))
def test_every_option_of_the_engine_is_a_keyword(task: str) -> None:
    parameters = inspect.signature(getattr(satbo, task)).parameters.values()
    assert {each.name for each in parameters if each.kind == each.KEYWORD_ONLY} == set(_native.KEYWORDS[task])


def test_check_counts_and_lists_rows() -> None:
    report = satbo.check(*BANK, rejected=True)
    assert report.json == program_json("check", *BANK, "--rejected")
    assert str(report) + "\n" == program("check", *BANK)
    assert report.rules[2] == satbo.RuleCounts("vip2_limit", pass_=1, not_pass=1, not_trigger=2, undecided=0)
    assert report.to_frame()["pass"].tolist() == [4, 2, 1, 3]
    assert report.verdicts.to_frame()[["row", "vip2_limit", "amount"]].values.tolist() == [[2, "Not Pass", "14.0"]]


def test_check_over_time() -> None:
    report = satbo.check(RULES, LOG, by="month")
    assert report.timeline[0].start == datetime.date(2026, 3, 1)
    assert sum(period.accepted_volume or 0 for period in report.timeline) == Decimal("1244497.68")
    frame = report.timeline.to_frame()
    assert [frame[f"hits.{rule.name}"].sum() for rule in report.rules] == [rule.not_pass for rule in report.rules]
    assert "<svg" in (report.html or "")


def test_audit_gives_typed_findings(audited: satbo.AuditReport, tmp_path: Path) -> None:
    assert audited.json == program_json("audit", RULES, LOG, "--html", tmp_path / "page.html")
    assert audited.html == (tmp_path / "page.html").read_text()
    first = audited.findings[0]
    assert (first.patches, first.volume) == (["RULE total_adds_up: total = amount + fee"], Decimal("1244497.68"))
    assert first.example == satbo.Example(row=1, changes={"total": "765.40"})
    assert audited.gaps[first.gaps[0]].field in first.fields
    assert math.inf in [finding.gain for finding in audited.findings]
    frame = audited.to_frame()
    assert (len(frame), frame.loc[0, "example.row"], frame.loc[0, "title"]) == (len(audited.findings), 1, first.title)
    assert list(audited.findings[:0].to_frame()) == list(frame)
    assert pickle.loads(pickle.dumps(audited)) == audited


def test_a_notebook_gets_the_page_in_a_frame_of_its_own(audited: satbo.AuditReport) -> None:
    found = re.fullmatch(r'<iframe srcdoc="([^"<]*)" sandbox="allow-scripts"[^<]*></iframe>', audited._repr_html_())
    assert found and html.unescape(found[1]) == audited.html
    shown = satbo.lint(satbo.Rules("RULE a: x = '<b>' AND x = '<i>'"))._repr_html_()
    assert "&lt;b&gt;" in shown and "<b>" not in shown


def test_harden_feeds_lint_and_diff(tmp_path: Path) -> None:
    hardened = satbo.harden(RULES, LOG, tmp_path / "new.rules", tamper=["total"])
    assert hardened.json == program_json("harden", RULES, LOG, "--tamper", "total", "-o", tmp_path / "same.rules")
    assert hardened.rules.text == (tmp_path / "new.rules").read_text() == (tmp_path / "same.rules").read_text()
    assert hardened.to_frame().loc[0, ["standing", "name", "good.rows"]].tolist() == ["rule", "total_adds_up", 0]
    assert satbo.lint(hardened.rules).json == program_json("lint", tmp_path / "new.rules")
    change = satbo.diff(RULES, hardened.rules, LOG)
    assert change.json == program_json("diff", RULES, tmp_path / "new.rules", LOG)
    assert (change.verdict, change.newly_blocked.rows, change.newly_let_through.exists) == ("stricter", 0, False)
    assert change.to_frame()["direction"].tolist()[:2] == ["newly_blocked", "newly_let_through"]
    assert satbo.harden(hardened.rules, LOG, review=True).to_frame().loc[0, "action"] == "keep"


def test_lint_names_the_cause() -> None:
    (finding,) = satbo.lint(satbo.Rules("RULE tight: a < 5\nRULE loose: a < 9")).findings
    assert (finding.kind, finding.rule, finding.because, finding.line) == ("redundant", "loose", ["tight"], 2)


def test_a_log_without_rules_gets_first_ones() -> None:
    frame = pd.read_csv(LOG, usecols=["amount", "fee", "total"], nrows=500)
    report = satbo.audit(None, frame)
    assert report.findings[0].title == "total must equal amount + fee"
    assert "satbo.harden(None" in str(report)
    first = satbo.harden(None, frame)
    assert "Wrote" not in first.text
    assert satbo.check(first.rules, frame).accepted == 500
    assert satbo.check(first.rules, frame.assign(total=(frame.total + 1).round(2))).accepted == 0


def test_a_log_may_be_several_files_or_a_url(tmp_path: Path) -> None:
    frame = pd.read_csv(BANK[1])
    frame[:1].to_csv(tmp_path / "a.csv", index=False)
    frame[1:].to_csv(tmp_path / "b.csv", index=False)
    with sqlite3.connect(tmp_path / "log.db") as database:
        frame.to_sql("paid", database)
    expected = satbo.check(*BANK).rules
    with pytest.warns(satbo.SatboWarning, match="b.csv"):
        assert satbo.check(BANK[0], [tmp_path / "a.csv", str(tmp_path / "b.csv")], list_files=True).rules == expected
    with pytest.warns(satbo.SatboWarning, match="SELECT"):
        assert satbo.check(BANK[0], f"sqlite:{tmp_path}/log.db", table="paid", explain=True).rules == expected


def test_options_take_pythons_own_forms() -> None:
    engines = EXAMPLES / "engines"
    domains = engines / "throwaway_domains.txt"
    radar = engines / "shop.radar", engines / "charges.csv"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        report = satbo.check(*radar, lists={"throwaway_domains": domains})
    assert report.json == program_json("check", *radar, "--list", f"throwaway_domains={domains}")
    past = satbo.Rules("RULE past: created_at < NOW()")
    in_berlin = datetime.timezone(datetime.timedelta(hours=1))
    assert satbo.check(past, LOG, now=datetime.datetime(2026, 3, 1, 1, 1, tzinfo=in_berlin)).accepted == 1
    assert satbo.check(past, LOG, now=datetime.date(2030, 1, 1)).accepted == 5000


def test_what_was_assumed_is_a_warning_at_the_callers_line(tmp_path: Path) -> None:
    log = tmp_path / os.fsdecode(b"caf\xe9.csv")
    log.write_text("user;amount\nvip2;2,5\n")
    with pytest.warns(satbo.SatboWarning, match="decimal commas") as caught:
        report = satbo.check(BANK[0], log)
    assert (report.notes, caught[0].filename) == ([str(caught[0].message)], __file__)


@pytest.mark.parametrize("arguments, options, error, message", [
    (("none.rules", LOG), {}, satbo.InputError, "none.rules: cannot read"),
    ((satbo.Rules("RULE r: amont > 0", "mine"), LOG), {}, satbo.InputError, "mine:1:9: .*amount"),
    (("RULE r: amount > 0", LOG), {}, satbo.InputError, r"satbo.Rules\(text\)"),
    ((RULES, []), {}, satbo.InputError, "no log"),
    ((RULES, f"{LOG}\0"), {}, satbo.InputError, "NUL"),
    ((RULES, {"amount": [1]}), {}, TypeError, "not dict"),
    (BANK, {"tolerance": 0.5}, satbo.InputError, "^tolerance: expected a number from 0 to 0.2"),
    (BANK, {"memory": 1000}, satbo.InputError, "^memory: expected a size"),
    (BANK, {"top": -1}, satbo.InputError, "^top: "),
    (BANK, {"top": 2.5}, TypeError, "top takes a whole number"),
    (BANK, {"redact": "no"}, TypeError, "redact takes True or False"),
    (BANK, {"tamper": [1]}, TypeError, "tamper takes text"),
    (BANK, {"time_field": "user"}, satbo.InputError, "^time_field: user is not"),
])
def test_bad_input_is_refused(arguments: Any, options: Any, error: type[Exception], message: str) -> None:
    with pytest.raises(error, match=message):
        satbo.audit(*arguments, **options)


def test_an_outside_failure_has_its_own_exception_and_no_password(tmp_path: Path) -> None:
    with pytest.raises(satbo.ExternalError) as caught:
        satbo.check(BANK[0], f"postgresql://me:hunter2@/db?host={tmp_path}", table="t")
    assert "hunter2" not in str(caught.value)
    assert isinstance(caught.value, satbo.Error)


def test_harden_never_overwrites_its_log(tmp_path: Path) -> None:
    log = shutil.copy(BANK[1], tmp_path)
    with pytest.raises(satbo.InputError, match="this is the log"):
        satbo.harden(BANK[0], log, log)
    assert Path(log).read_bytes() == BANK[1].read_bytes()


def test_the_manuals_examples_run(tmp_path: Path) -> None:
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert len(blocks) > 2
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, check=True)
