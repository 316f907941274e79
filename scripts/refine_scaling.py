#!/usr/bin/env python3
"""Measures how the cost of --refine grows with laps over the same ground, and with a standstill.

  .venv/bin/python scripts/refine_scaling.py SCANS [--scans 2000]

SCANS is a folder of .bin files with times.txt. It is played to and fro, and its first scan is
repeated, for so many scans and for ten times as many.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarking.programs import markdown_table, run_odometry
from benchmarking.replay import link_scans


def measure(scans: Path, order: list[int]) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        link_scans(scans, order, folder / "scans")
        summary = run_odometry([folder / "scans", "--refine"], folder / "run")
    seconds = summary["timing"]["modules_ms"]["refinement"] * len(order) / 1000
    peak_mb = summary["memory"]["peak_rss_mb"]
    keyframes = summary["refinement"]["keyframes"]
    return [str(len(order)), str(keyframes), f"{seconds:.2f}", f"{peak_mb:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scans", type=int, default=2000, help="of the shorter runs (2000)")
    options = parser.parse_args()
    last = len(list(options.folder.glob("*.bin"))) - 1
    if last < 1 or options.scans < 1:
        parser.error("give a folder with at least two .bin files, and --scans of at least 1")

    rows = []
    for count in (options.scans, 10 * options.scans):
        laps = [last - abs(i % (2 * last) - last) for i in range(count)]
        rows.append(["laps", *measure(options.folder, laps)])
        rows.append(["standstill", *measure(options.folder, [0] * count)])
    print(markdown_table(["case", "scans", "keyframes", "refining (s)", "peak MB"], sorted(rows)))


if __name__ == "__main__":
    main()
