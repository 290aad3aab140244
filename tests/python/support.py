from __future__ import annotations

import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
RULES = EXAMPLES / "payments.rules"
LOG = EXAMPLES / "payments.csv"


def program(*arguments: str | Path) -> str:
    return subprocess.run([os.environ["SATBO_PROGRAM"], *arguments], check=True, capture_output=True, text=True).stdout


def program_json(*arguments: str | Path) -> Any:
    return json.loads(program(*arguments, "--json"))
