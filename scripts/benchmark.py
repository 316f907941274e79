#!/usr/bin/env python3
"""Runs rvoxel and other odometry packages in turn on one recording, and prints a table.

All arguments that are not listed here go to rvoxel_run, and choose the recording:

  scripts/install.sh benchmark
  .venv/bin/python scripts/benchmark.py --dataset kitti --seq 04 --data ROOT
  .venv/bin/python scripts/benchmark.py walk.bag --config config.json --gt ground_truth.tum

The peers get the same scans, IMU samples and number of threads. Their time leaves out reading and
the KITTI correction, while ours includes both. rko-lio joins if there are point times and an IMU.
The others, such as kiss-slam for --refine, join only if --peers names them. Our speed-up is that
of the whole process, with its start, its checks and its reports.
A peer's memory is that of its Python process, with one scan in numpy arrays.

--beside compares with another build of rvoxel. Then only the peers that --peers names join.
"""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from benchmarking.comparison import Comparison, Measurement, installed_version
from benchmarking.peers import PEERS
from benchmarking.programs import BIN, Arguments, markdown_table, run_odometry

System = Callable[[], Measurement]  # Runs once over the recording.

HEADER = [
    "system",
    "ms a scan",
    "range",
    "scans/s",
    "rvoxel's speed-up",
    "whole run (s)",
    "peak MB",
    "of it idle Python",
    "ATE (m)",
    "end to end (m)",
]


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--threads", type=int, default=2, help="for every system (2)")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each, for the medians (5)")
    parser.add_argument("--peers", help=f"a list such as {','.join(PEERS)}")
    parser.add_argument(
        "--peer-voxel", type=float, default=1.0, help="the peers' voxel in m: 1, or less indoors"
    )
    parser.add_argument("--beside", type=Path, help="the rvoxel_run of another build")
    options, run_arguments = parser.parse_known_args()
    options.peers = options.peers.split(",") if options.peers else []
    if not set(options.peers) <= set(PEERS):
        parser.error(f"--peers: choose from {', '.join(PEERS)}")
    if min(options.threads, options.rounds, options.peer_voxel) <= 0:
        parser.error("--threads, --rounds and --peer-voxel must be positive")
    return options, run_arguments or ["--dataset", "kitti", "--seq", "04"]


def median_text(values: list[float | None], digits: int) -> str:
    known = [value for value in values if value is not None]
    return f"{median(known):.{digits}f}" if known else "-"


def table_row(name: str, rounds: list[Measurement], our_ms: float) -> list[str]:
    times_ms = [measurement.mean_ms for measurement in rounds]
    return [
        name,
        f"{median(times_ms):.2f}",
        f"{min(times_ms):.2f} to {max(times_ms):.2f}",
        f"{1000 / median(times_ms):.1f}",
        f"{median(measurement.whole_ms for measurement in rounds) / our_ms:.2f}",
        median_text([measurement.whole_s for measurement in rounds], 2),
        median_text([measurement.peak_mb for measurement in rounds], 0),
        median_text([measurement.idle_mb for measurement in rounds], 0),
        median_text([measurement.accuracy["ate_rmse_m"] for measurement in rounds], 4),
        median_text([measurement.accuracy["end_to_end_m"] for measurement in rounds], 4),
    ]


def rvoxel_system(arguments: Arguments, out: Path, program: Path) -> System:
    return lambda: Measurement.of_run(run_odometry(arguments, out, program))


def peer_systems(options: argparse.Namespace, run: Path) -> dict[str, System]:
    comparison = Comparison(run, options.threads, options.peer_voxel)
    usual = ["kiss-icp", "small-gicp"] + ["rko-lio"] * comparison.is_inertial()
    return {
        f"{peer} {installed_version(peer)}": partial(comparison.measure, peer)
        for peer in options.peers or usual
    }


def main() -> None:
    options, run_arguments = parse_arguments()
    run_arguments += ["--threads", str(options.threads)]
    with tempfile.TemporaryDirectory() as folder:
        run = Path(folder) / "run"
        summary = run_odometry(run_arguments, run)  # Not counted: it fills the file cache.
        ours = rvoxel_system(run_arguments, run, BIN / "rvoxel_run")
        refined = ", refined" if summary["refinement"] else ""
        systems = {f"rvoxel {summary['method']}{refined}": ours}
        if options.beside:
            systems["the other build"] = rvoxel_system(
                run_arguments, Path(folder) / "other", options.beside.absolute()
            )
        if options.peers or not options.beside:
            systems |= peer_systems(options, run)
        rounds: dict[str, list[Measurement]] = {name: [] for name in systems}
        # In turns, so that a change in the machine's load falls on all alike.
        for _ in range(options.rounds):
            for name, measure in systems.items():
                rounds[name].append(measure())

    our_ms = median(measurement.whole_ms for measurement in next(iter(rounds.values())))
    rows = [table_row(name, measurements, our_ms) for name, measurements in rounds.items()]
    print(f"{summary['input']}: {summary['scans']} scans; our run is {summary['status']}")
    print(f"{summary['cpu']}, {options.threads} threads, medians of {options.rounds} rounds\n")
    print(markdown_table(HEADER, rows))


if __name__ == "__main__":
    main()
