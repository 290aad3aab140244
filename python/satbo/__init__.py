"""Audits a payment system's verification rules against its transaction log.

    report = satbo.audit("payments.rules", frame)
    report.findings.to_frame()
"""

from ._errors import Error, ExternalError, InputError, SatboWarning
from ._inputs import Rules
from ._native import VERSION as __version__
from ._optimizer import Best, Optimizer
from ._records import (
    AllowCounts, Difference, Direction, Evasion, Example, Finding, Gap, GapExample, LintFinding, Patch, Period,
    Records, Revision, RowVerdict, RuleCounts, Tally,
)
from ._reports import AuditReport, CheckReport, DiffReport, HardenReport, LintReport, Report
from ._tasks import audit, check, diff, harden, lint

__all__ = [
    "check", "audit", "harden", "lint", "diff", "Rules", "Optimizer", "Best",
    "Report", "CheckReport", "AuditReport", "HardenReport", "LintReport", "DiffReport",
    "Records", "AllowCounts", "Difference", "Direction", "Evasion", "Example", "Finding", "Gap", "GapExample",
    "LintFinding", "Patch", "Period", "Revision", "RowVerdict", "RuleCounts", "Tally",
    "Error", "InputError", "ExternalError", "SatboWarning", "__version__",
]

# Tracebacks then give the names to catch.
for _kind in Error, InputError, ExternalError, SatboWarning:
    _kind.__module__ = __name__
