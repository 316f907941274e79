#!/usr/bin/env python3
"""Runs the long real recordings of docs/benchmarks.md, and holds each repeat to their targets.

  .venv/bin/python scripts/long_recordings.py FOLDER [CASE...] [--repeats 5] [--replays]

FOLDER holds a folder for each recording. Repeat K has K for both map.seed and map.grid_seed. The
script exits with 1 if more repeats miss a target than the case is known for.
"""

import argparse
import os
import sys
import tempfile
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from math import comb
from pathlib import Path
from statistics import mean

import numpy as np
from benchmarking.programs import markdown_table, run_odometry
from benchmarking.replay import link_scans
from benchmarking.steps import StepFigures, judge_steps

MOST_FLAGGED_PERCENT = 2
LEAST_COVERED_PERCENT = 95  # Of the steps, by three of their predicted deviations.
# A replay may begin in a harder place than the recording does, such as a corridor.
REPLAY_ATE_FACTOR = 1.5
CLIP_REPEATS_FACTOR = 4  # A clip is there for a failure that is rare.
# A case that misses as often as it is known to fails with no more than this chance.
FALSE_ALARMS = 0.01


@dataclass(frozen=True)
class Case:
    recording: str
    most_ate_m: float
    flags: tuple[str, ...] = ()  # Of rvoxel_run.
    imu: bool = False
    reference_jumps: int = 0
    most_flagged_percent: float = MOST_FLAGGED_PERCENT
    known_misses: float = 0  # The share of the repeats that were measured to miss a target.
    replayed: bool = True
    clip: range | None = None  # Only these scans, which are too few to judge the deviations.


CASES = {
    "avia": Case("avia", 0.06),
    "avia-imu": Case("avia", 0.035, imu=True, replayed=False),
    "avia2": Case("avia2", 0.06, replayed=False),
    "nclt": Case("nclt", 1.0, known_misses=0.05),
    # Beyond a doorway the Segway rocks by 25 degrees between two scans.
    "nclt-rocking": Case("nclt", 0.3, most_flagged_percent=8, replayed=False, clip=range(810, 900)),
    "orchard": Case("orchard", 0.3, reference_jumps=1),
    "orchard_turn": Case("orchard_turn", 0.3),
    "mid360": Case("mid360", 0.6),
    "mid360-preset": Case("mid360", 0.9, ("--dataset", "mid360"), replayed=False),
    "car16": Case("car16", 0.7, most_flagged_percent=4, replayed=False),
    "car16-refined": Case("car16", 0.6, ("--refine",), replayed=False),
    "orchard_turn-refined": Case("orchard_turn", 0.3, ("--refine",), replayed=False),
    "kitti00": Case("kitti00", 0.42, ("--dataset", "kitti")),
}

# The scans to play, of so many. These show whether the tracker suits only the usual beginnings.
REPLAYS = {
    "backwards": lambda count: range(count - 1, -1, -1),
    "from 25 %": lambda count: range(count // 4, count),
    "from 50 %": lambda count: range(count // 2, count),
    "from 75 %": lambda count: range(3 * count // 4, count),
}


def measure(root: Path, case: Case, seed_flags: list[str], replay: str = "") -> StepFigures:
    data = root / case.recording
    reference = np.loadtxt(data / "reference.tum")
    with tempfile.TemporaryDirectory() as name:
        scans, run = data / "scans", Path(name) / "run"
        order = REPLAYS[replay](len(reference)) if replay else case.clip
        if order:
            link_scans(scans, order, Path(name) / "scans")
            scans, reference = Path(name) / "scans", reference[order]
        imu = ["--imu", str(data / "imu.csv")] if case.imu else ["--no-imu"]
        run_odometry([scans, "--threads", 1, *seed_flags, *imu, *case.flags], run)
        return judge_steps(run, reference)


def meets_targets(case: Case, run: StepFigures) -> bool:
    return (
        run.ate_m <= case.most_ate_m
        and run.silent_jumps <= case.reference_jumps
        and (run.covered_percent >= LEAST_COVERED_PERCENT or case.clip is not None)
        and run.flagged_percent <= case.most_flagged_percent
    )


def allowed_misses(share: float, runs: int) -> int:
    """By the binomial distribution. At least one run must always meet the targets."""
    chance_of_more = 1.0
    for misses in range(runs - 1):
        chance_of_more -= comb(runs, misses) * share**misses * (1 - share) ** (runs - misses)
        if chance_of_more <= FALSE_ALARMS:
            return misses
    return runs - 1


def table_row(name: str, case: Case, runs: list[StepFigures]) -> list[str]:
    misses = sum(not meets_targets(case, run) for run in runs)
    allowed = allowed_misses(case.known_misses, len(runs))
    return [
        name,
        " ".join(f"{run.ate_m:.3f}" + ("" if meets_targets(case, run) else "!") for run in runs),
        str(max(run.silent_jumps for run in runs)),
        f"{max(run.flagged_percent for run in runs):.1f}",
        f"{mean(run.error_in_sigmas for run in runs):.1f}",
        f"{mean(run.covered_percent for run in runs):.1f}",
        f"{misses} ({allowed})",
        "MISSED" if misses > allowed else "known misses" if misses else "met",
    ]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", help=f"some of: {' '.join(CASES)}")
    parser.add_argument("--repeats", type=int, default=5, help="of each case (5)")
    parser.add_argument("--seeds", help="in place of repeats, these seeds of RANSAC, as 42,1,2")
    parser.add_argument("--replays", action="store_true", help=f"also play {', '.join(REPLAYS)}")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time (cores)")
    options = parser.parse_args()
    if not set(options.cases) <= set(CASES):
        parser.error(f"choose cases from: {' '.join(CASES)}")
    if options.repeats < 1 or options.jobs < 1:
        parser.error("give --repeats and --jobs a number of at least 1")
    for name in options.cases or CASES:
        if not (options.folder / CASES[name].recording / "reference.tum").is_file():
            parser.error(f"{options.folder} has no {CASES[name].recording}/reference.tum")
    return options


def seed_flags_of(case: Case, options: argparse.Namespace) -> list[list[str]]:
    if options.seeds:
        return [["--seed", seed] for seed in options.seeds.split(",")]
    repeats = options.repeats * (CLIP_REPEATS_FACTOR if case.clip else 1)
    return [["--seed", str(k), "--set", f"map.grid_seed={k}"] for k in range(1, repeats + 1)]


def main() -> int:
    options = parse_options()
    started: list[tuple[str, Case, list[Future[StepFigures]]]] = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for name in options.cases or CASES:
            case = CASES[name]
            draws = seed_flags_of(case, options)
            runs = [pool.submit(measure, options.folder, case, draw) for draw in draws]
            started.append((name, case, runs))
            if options.replays and case.replayed:
                runs = [
                    pool.submit(measure, options.folder, case, draws[k % len(draws)], replay)
                    for k, replay in enumerate(REPLAYS)
                ]
                eased = replace(case, most_ate_m=REPLAY_ATE_FACTOR * case.most_ate_m)
                started.append((f"{name}, replayed", eased, runs))
        rows = [table_row(name, case, [r.result() for r in runs]) for name, case, runs in started]
    header = ["case", "ATE (m)", "silent jumps", "flagged %", "error / sigma", "in 3 sigma %"]
    print(markdown_table([*header, "misses (allowed)", ""], rows))
    print("A run with a ! misses a target. Jumps and flags are those of the worst run.")
    return 1 if any(row[-1] == "MISSED" for row in rows) else 0


if __name__ == "__main__":
    sys.exit(main())
