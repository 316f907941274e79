#!/usr/bin/env python3
"""Runs the long real recordings of docs/benchmarks.md, and holds them to their targets.

  .venv/bin/python scripts/long_recordings.py FOLDER [CASE...] [--seeds 42,1,2] [--replays]

FOLDER holds a folder for each recording. The script exits with 1 if a target is missed.
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import numpy as np
from benchmarking.programs import markdown_table, run_odometry
from benchmarking.steps import StepFigures, judge_steps

MOST_FLAGGED_PERCENT = 2


@dataclass(frozen=True)
class Case:
    recording: str
    most_ate_m: float
    dataset: str = ""
    imu: bool = False
    reference_jumps: int = 0


CASES = {
    "avia": Case("avia", 0.06),
    "avia-imu": Case("avia", 0.035, imu=True),
    "nclt": Case("nclt", 1.0),
    "orchard": Case("orchard", 0.3, reference_jumps=1),
    "mid360": Case("mid360", 0.6),
    "mid360-preset": Case("mid360", 0.9, dataset="mid360"),
    "kitti00": Case("kitti00", 0.42, dataset="kitti"),
}

# The scans to play, of so many. These show whether the tracker suits only five beginnings.
REPLAYS = {
    "backwards": lambda count: range(count - 1, -1, -1),
    "from 25 %": lambda count: range(count // 4, count),
    "from 50 %": lambda count: range(count // 2, count),
    "from 75 %": lambda count: range(3 * count // 4, count),
}


def link_scans(scans: Path, order: range, folder: Path) -> None:
    """Makes a recording of some scans, with the same gaps of time between them."""
    files = sorted(scans.resolve().glob("*.bin"))
    times_s = np.loadtxt(scans / "times.txt")[order]
    folder.mkdir()
    for number, index in enumerate(order):
        (folder / f"{number:06}.bin").symlink_to(files[index])
    np.savetxt(folder / "times.txt", np.abs(times_s - times_s[0]), fmt="%.7f")


def measure(root: Path, case: Case, seed: str, replay: str = "") -> StepFigures:
    data = root / case.recording
    reference = np.loadtxt(data / "reference.tum")
    with tempfile.TemporaryDirectory() as name:
        scans, run = data / "scans", Path(name) / "run"
        if replay:
            order = REPLAYS[replay](len(reference))
            link_scans(scans, order, Path(name) / "scans")
            scans, reference = Path(name) / "scans", reference[order]
        flags = ["--imu", str(data / "imu.csv")] if case.imu else ["--no-imu"]
        flags += ["--dataset", case.dataset] if case.dataset else []
        run_odometry([scans, "--seed", seed, *flags], run)
        return judge_steps(run, reference)


def table_row(name: str, case: Case, runs: list[StepFigures], most_ate_m: float) -> list[str]:
    worst_ate_m = float(np.max([run.ate_m for run in runs]))  # Unlike max, this keeps a NaN.
    jumps = max(run.silent_jumps for run in runs)
    flagged = max(run.flagged_percent for run in runs)
    honest = jumps <= case.reference_jumps and flagged <= MOST_FLAGGED_PERCENT
    return [
        name,
        " ".join(f"{run.ate_m:.3f}" for run in runs),
        str(jumps),
        f"{flagged:.1f}",
        f"{mean(run.error_in_sigmas for run in runs):.1f}",
        f"{mean(run.covered_percent for run in runs):.1f}",
        "met" if honest and worst_ate_m <= most_ate_m else "MISSED",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", help=f"some of: {' '.join(CASES)}")
    parser.add_argument("--seeds", default="42", help="of RANSAC (42)")
    parser.add_argument("--replays", action="store_true", help=f"also play {', '.join(REPLAYS)}")
    options = parser.parse_args()
    if not set(options.cases) <= set(CASES):
        parser.error(f"choose cases from: {' '.join(CASES)}")

    seeds = options.seeds.split(",")
    rows = []
    for name in options.cases or CASES:
        case = CASES[name]
        if not (options.folder / case.recording / "reference.tum").is_file():
            parser.error(f"{options.folder} has no {case.recording}/reference.tum")
        runs = [measure(options.folder, case, seed) for seed in seeds]
        rows.append(table_row(name, case, runs, case.most_ate_m))
        if options.replays and not case.imu:
            runs = [measure(options.folder, case, seeds[0], replay) for replay in REPLAYS]
            rows.append(table_row(f"{name}, replayed", case, runs, float("inf")))
    header = ["case", "ATE (m)", "silent jumps", "flagged %", "error / sigma", "in 3 sigma %", ""]
    print(markdown_table(header, rows))
    return 1 if any(row[-1] == "MISSED" for row in rows) else 0


if __name__ == "__main__":
    sys.exit(main())
