"""What the five tasks return. Each attribute means what the JSON key of its name does."""

from __future__ import annotations

import html as markup
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Optional

from ._inputs import Rules
from ._records import (
    AllowCounts, Direction, Evasion, Finding, Gap, LintFinding, Patch, Period, Records, Revision, RowVerdict,
    RuleCounts,
)

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, repr=False)
class Report:
    """`json` is all that the command prints with --json, `text` what it prints without, and `notes` its warnings."""

    json: dict[str, Any]
    text: str
    notes: list[str]

    def __repr__(self) -> str:
        return self.text.rstrip("\n")

    def _repr_html_(self) -> str:
        page = getattr(self, "html", None)
        if page is None:
            return f"<pre>{markup.escape(self.text)}</pre>"
        # The frame keeps the page's style and the notebook's apart, and the page's script out of the notebook.
        return (f'<iframe srcdoc="{markup.escape(page)}" sandbox="allow-scripts" title="satbo\'s report" '
                'style="width: 100%; height: 48rem; border: 0; resize: vertical"></iframe>')


@dataclass(frozen=True, repr=False)
class CheckReport(Report):
    """`verdicts` has the rows that were asked for. `timeline` and `html` come with `by`."""

    rows: int
    accepted: int
    watched: int
    rules: Records[RuleCounts]
    watches: Records[RuleCounts]
    allows: Records[AllowCounts]
    verdicts: Records[RowVerdict]
    timeline: Records[Period]
    html: Optional[str]

    def to_frame(self) -> pandas.DataFrame:
        """The counts of each rule, then of each watch."""
        return _stacked("statement", rule=self.rules, watch=self.watches)


@dataclass(frozen=True, repr=False)
class AuditReport(Report):
    """`optimal` is false if the search was not exhaustive, and `caveat` then says why."""

    rows: int
    accepted: int
    findings: Records[Finding]
    gaps: Records[Gap]
    evasions: Records[Evasion]
    optimal: bool
    caveat: Optional[str]
    more_gaps: bool
    fields: list[str]
    amount: Optional[str]
    time_field: Optional[str]
    method: str
    queries: int
    full_text: str
    html: str

    def to_frame(self) -> pandas.DataFrame:
        """The findings, best first."""
        return self.findings.to_frame()


@dataclass(frozen=True, repr=False)
class HardenReport(Report):
    """`rules` is the new rule file. A review has `statements`, and no patches."""

    rules: Rules
    patches: Records[Patch]
    watches: Records[Patch]
    dropped: Records[Patch]
    statements: Records[Revision]
    expected_block: Optional[float]
    complete: Optional[bool]
    drifts: Optional[bool]

    def to_frame(self) -> pandas.DataFrame:
        """The patches and the watches; after a review, the statements."""
        if "statements" in self.json:
            return self.statements.to_frame()
        return _stacked("standing", rule=self.patches, watch=self.watches)


@dataclass(frozen=True, repr=False)
class LintReport(Report):
    findings: Records[LintFinding]

    def to_frame(self) -> pandas.DataFrame:
        """The findings."""
        return self.findings.to_frame()


@dataclass(frozen=True, repr=False)
class DiffReport(Report):
    """The last two directions are None unless a version has a watch."""

    verdict: Literal["equivalent", "stricter", "looser", "incomparable", "unknown"]
    caveat: Optional[str]
    rows: Optional[int]
    newly_blocked: Direction
    newly_let_through: Direction
    newly_watched: Optional[Direction]
    no_longer_watched: Optional[Direction]

    def to_frame(self) -> pandas.DataFrame:
        """A row for each direction."""
        return _stacked("direction", **{name: Records(Direction, [value]) for name, value in vars(self).items()
                                        if isinstance(value, Direction)})


def _stacked(heading: str, **groups: Records[Any]) -> pandas.DataFrame:
    """Records of one type, with a first column that says which group each is from."""
    kind = next(iter(groups.values()))._kind
    frame = Records(kind, (record for group in groups.values() for record in group)).to_frame()
    frame.insert(0, heading, [name for name, group in groups.items() for _ in group])
    return frame
