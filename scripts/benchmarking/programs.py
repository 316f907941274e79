"""Runs the built programs."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("RVOXEL_BIN", ROOT / "build" / "bin"))

Arguments = Sequence[str | int | float | Path]
Json = dict[str, Any]


def call(command: Arguments, accepted_codes: Sequence[int] = (0,)) -> str:
    """Returns the standard output. A failure ends the script with the program's own message."""
    words = [str(word) for word in command]
    if not Path(words[0]).exists():
        sys.exit(f"error: {words[0]} is not built; run scripts/test.sh")
    result = subprocess.run(words, capture_output=True, text=True, check=False)
    if result.returncode not in accepted_codes:
        sys.exit(f"error: {' '.join(words)} ended with {result.returncode}:\n{result.stderr}")
    return result.stdout


def read_json(path: Path) -> Json:
    return dict(json.loads(path.read_text(encoding="utf-8")))


def run_odometry(arguments: Arguments, out: Path, program: Path = BIN / "rvoxel_run") -> Json:
    """Returns the run's summary, also of a run that lost track."""
    call([program, *arguments, "--out", out, "--overwrite", "--quiet"], (0, 1))
    return read_json(out / "summary.json")


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(len(cell) for cell in column) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(
        "| " + " | ".join(cell.ljust(w) for cell, w in zip(line, widths, strict=True)) + " |"
        for line in lines
    )
