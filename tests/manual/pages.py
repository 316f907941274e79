"""The manual's pages, and the pieces of code in them."""

import os
import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[2]
BIN = Path(os.environ["RVOXEL_BIN"])
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROGRAMS = ["rvoxel_run", "rvoxel_eval", "rvoxel_sweep", "rvoxel_sim"]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def blocks(page, *languages):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [code for language, code in found if language in languages]


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def spans(page):
    """What stands in backquotes."""
    return re.findall(r"`([^`]+)`", prose(page))


def commands(page):
    """The words of each command in the shell blocks."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]
