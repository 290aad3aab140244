"""What callers may give as rules and as a log."""

from __future__ import annotations

import os
import re
import sys
from dataclasses import dataclass
from typing import Any, Callable, Protocol, Sequence, Union

from . import _native
from ._errors import InputError

Path = Union[str, "os.PathLike[str]"]


@dataclass(frozen=True)
class Rules:
    """Rules as text, in place of a file.

    `name` stands for the file: in messages, as the place beside which lists are found, and by its ending
    for the format, as in "schema.sql".
    """

    text: str
    name: str = "rules"

    def __str__(self) -> str:
        return self.text


class DataFrame(Protocol):
    """pandas.DataFrame, for type checkers that have no stubs of it."""

    @property
    def iloc(self) -> Any: ...

    @property
    def columns(self) -> Any: ...


RulesLike = Union[Path, Rules]
LogLike = Union[Path, Sequence[Path], DataFrame]


def _is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def native_rules(rules: Any) -> Path | tuple[str, str] | None:
    if rules is None:
        return None
    if isinstance(rules, Rules):
        return rules.name, rules.text
    if not _is_path(rules):
        raise TypeError(f"rules are a path, satbo.Rules or None, not {type(rules).__name__}")
    path: str = os.fspath(rules)
    if re.search(r"\n|^\s*(RULE|WATCH|ALLOW|FIELD)\s", path, re.IGNORECASE) and not os.path.exists(path):
        raise InputError("a str is the path of a rule file; give the rules themselves as satbo.Rules(text)")
    return os.path.expanduser(path)


def native_log(log: Any, warn: Callable[[str], None]) -> _native.Frame | list[str]:
    # Whoever has a DataFrame has imported pandas, and nobody else should wait for that.
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(log, pandas.DataFrame):
        from ._frames import copy_frame
        return copy_frame(log, warn)
    locations = [log] if _is_path(log) else log
    if not isinstance(locations, (list, tuple)) or not all(map(_is_path, locations)):
        raise TypeError(f"a log is a path, a list of paths, a URL or a pandas DataFrame, not {type(log).__name__}")
    return [os.path.expanduser(location) for location in locations]
