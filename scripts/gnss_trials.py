#!/usr/bin/env python3
"""Measures the figures of docs/gnss.md.

  .venv/bin/python scripts/gnss_trials.py FOLDER [TRIAL...] [--seed 1] [--threads 0]

FOLDER holds the long real recordings of docs/benchmarks.md. The district needs 1 GB in $TMPDIR.
"""

import argparse
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from benchmarking.programs import BIN, Arguments, Json, call, run_odometry
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass
class Bench:
    root: Path
    work: Path
    seed: int
    threads: int

    def run(self, *arguments: str | int | Path) -> tuple[Json, Array]:
        flags: Arguments = [*arguments, "--report", "off", "--threads", self.threads]
        summary = run_odometry(flags, self.work / "run")
        return summary, np.loadtxt(self.work / "run" / "trajectory.tum")

    def fixes_file(self, times_s: Array, positions_m: Array) -> Path:
        path = self.work / "fixes.csv"
        rows = np.column_stack([times_s, positions_m])
        np.savetxt(path, rows, "%.6f", ",", header="time,x,y,z", comments="")
        return path


def rms(errors: Array) -> float:
    return float(np.sqrt((errors**2).sum(axis=1).mean()))


def turned(vectors: Array, quaternions: Array) -> Array:
    """By unit quaternions in the order x, y, z, w."""
    twice = 2 * np.cross(quaternions[..., :3], vectors)
    return np.asarray(
        vectors + quaternions[..., 3:] * twice + np.cross(quaternions[..., :3], twice)
    )


def counts(summary: Json) -> str:
    return "{used} fixes used, {rejected} rejected".format(**summary["georeference"]["fixes"])


def kitti00(bench: Bench) -> str:
    """Fixes of its truth with 1 m of noise on each axis, a tenth moved by 15 m, and a gap."""
    folder = bench.root / "kitti00"
    truth = np.loadtxt(folder / "reference.tum")
    random = np.random.default_rng(bench.seed)
    half_yaw = random.uniform(-np.pi, np.pi) / 2
    true_m = turned(truth[:, 1:4], np.array([0, 0, np.sin(half_yaw), np.cos(half_yaw)]))
    true_m += [455_000, 5_425_000, 110]
    times_s = truth[:, 0]
    fixes_m = true_m + random.normal(size=true_m.shape)
    fixes_m[len(truth) // 5 :][: len(truth) // 10] += [12, -9, 0]
    kept = np.abs(times_s - times_s[0] - 42.5) > 7.5
    fixes = bench.fixes_file(times_s[kept], fixes_m[kept])
    summary, poses = bench.run(folder / "scans", "--dataset", "kitti", "--gnss", fixes)
    return f"error {rms(poses[:, 1:4] - true_m):.3f} m; {counts(summary)}"


def nclt(bench: Bench) -> str:
    """Its real fixes, against a refinement without them."""
    folder = bench.root / "nclt"
    revisits = np.loadtxt(folder / "revisits.txt")
    earlier, later = revisits[:, :2].astype(int).T

    def measure(*flags: str | Path) -> tuple[Json, str]:
        summary, poses = bench.run(folder / "scans", "--seed", bench.seed, *flags)
        steps_m = poses[later, 1:4] - poses[earlier, 1:4]
        seen_m = turned(steps_m, poses[earlier, 4:] * [-1, -1, -1, 1])
        thickness_m = summary["map_quality"]["thickness_m"]
        return summary, f"{rms(seen_m - revisits[:, 2:5]):.3f} m, surfaces {thickness_m:.4f} m"

    summary, fused = measure("--gnss", folder / "gnss.csv")
    return f"revisits {fused}; without fixes {measure('--refine')[1]}; {counts(summary)}"


def district(bench: Bench) -> str:
    """The first 2,000 scans of a drive of 3 km, which revisit nothing, with a drifting odometry."""
    folder = bench.work / "district"
    scene: Arguments = ["--scene", "district", "--sensor", "os16", "--scans", 3000, "--quiet"]
    faults: Arguments = ["--azimuth-error", 0.05, "--fixes", 1, "--fix-faults", "jump,freeze,gap"]
    call([BIN / "rvoxel_sim", *scene, *faults, "--seed", bench.seed, "--out", folder])
    summary, poses = bench.run(
        *("--dataset", "kitti", "--seq", "00", "--data", folder, "--max-scans", 2000),
        *("--gnss", folder / "gnss.csv", "--set", "gnss.origin=48.2,11.6,550"),
    )
    true_m = np.loadtxt(folder / "ground_truth_enu.tum")[: len(poses), 1:4]
    return (
        f"error {rms(poses[:, 1:4] - true_m):.3f} m; the odometry's ATE "
        f"{summary['odometry_accuracy']['ate_rmse_m']:.2f} m; "
        f"{summary['refinement']['closures']} closures; {counts(summary)}"
    )


TRIALS: dict[str, Callable[[Bench], str]] = {"kitti00": kitti00, "nclt": nclt, "district": district}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("trials", nargs="*", metavar="TRIAL", help=", ".join(TRIALS))
    parser.add_argument("--seed", type=int, default=1, help="of the noise, or else of RANSAC (1)")
    parser.add_argument("--threads", type=int, default=0, help="0 takes all cores")
    options = parser.parse_args()
    if unknown := set(options.trials) - set(TRIALS):
        parser.error(f"no such trial: {', '.join(sorted(unknown))}")
    for name in options.trials or TRIALS:
        with tempfile.TemporaryDirectory() as work:
            bench = Bench(options.folder, Path(work), options.seed, options.threads)
            print(f"{name}: {TRIALS[name](bench)}", flush=True)


if __name__ == "__main__":
    main()
