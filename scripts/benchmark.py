#!/usr/bin/env python3
"""Runs rvoxel and other odometry packages in turn on one recording, and prints a table.

All arguments that are not listed here go to rvoxel_run, and choose the recording:

  scripts/install.sh benchmark
  .venv/bin/python scripts/benchmark.py --dataset kitti --seq 04 --data ROOT
  .venv/bin/python scripts/benchmark.py walk.bag --config config.json --gt ground_truth.tum

The peers get the same scans, IMU samples and number of threads. Their time leaves out reading and
the KITTI correction, while ours includes both. rko-lio joins if there are point times and an IMU.
kiss-slam, the peer for --refine, and evalio's systems join only if --peers names them.
A peer's memory is that of its Python process, with one scan in numpy arrays.
"""

import argparse
import tempfile
from importlib.metadata import version
from pathlib import Path
from statistics import median

from benchmarking.comparison import Comparison, Measurement
from benchmarking.peers import PEERS, package_of
from benchmarking.programs import markdown_table, run_odometry

HEADER = [
    "system",
    "ms a scan",
    "range",
    "scans/s",
    "rvoxel's speed-up",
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
        f"{median(times_ms) / our_ms:.1f}",
        median_text([measurement.peak_mb for measurement in rounds], 0),
        median_text([measurement.idle_mb for measurement in rounds], 0),
        median_text([measurement.accuracy["ate_rmse_m"] for measurement in rounds], 4),
        median_text([measurement.accuracy["end_to_end_m"] for measurement in rounds], 4),
    ]


def main() -> None:
    options, run_arguments = parse_arguments()
    run_arguments += ["--threads", str(options.threads)]
    with tempfile.TemporaryDirectory() as folder:
        run = Path(folder) / "run"
        summary = run_odometry(run_arguments, run)  # Not counted: it fills the file cache.
        comparison = Comparison(run, options.threads, options.peer_voxel)
        usual = ["kiss-icp", "small-gicp"] + ["rko-lio"] * comparison.is_inertial()
        peers = options.peers or usual
        ours: list[Measurement] = []
        theirs: dict[str, list[Measurement]] = {peer: [] for peer in peers}
        # In turns, so that a change in the machine's load falls on all alike.
        for _ in range(options.rounds):
            ours.append(Measurement.of_run(run_odometry(run_arguments, run)))
            for peer in peers:
                theirs[peer].append(comparison.measure(peer))

    our_ms = median(measurement.mean_ms for measurement in ours)
    refined = ", refined" if summary["refinement"] else ""
    rows = [table_row(f"rvoxel {summary['method']}{refined}", ours, our_ms)]
    rows += [
        table_row(f"{peer} {version(package_of(peer))}", theirs[peer], our_ms) for peer in peers
    ]
    print(f"{summary['input']}: {summary['scans']} scans; our run is {summary['status']}")
    print(f"{summary['cpu']}, {options.threads} threads, medians of {options.rounds} rounds\n")
    print(markdown_table(HEADER, rows))


if __name__ == "__main__":
    main()
