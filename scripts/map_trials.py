#!/usr/bin/env python3
"""Measures saved maps on the long real recordings of docs/benchmarks.md, and their cleaning.

  .venv/bin/python scripts/map_trials.py FOLDER [TRIAL...] [--repeat 0] [--threads 0]

FOLDER holds a folder for each recording. The script exits with 1 if a target is missed.
"""

import argparse
import csv
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from benchmarking.programs import BIN, Arguments, Json, call, markdown_table, run_odometry
from benchmarking.replay import link_scans
from numpy.typing import NDArray

Array = NDArray[np.float64]
Row = tuple[str, str, bool]  # The case, what was measured, and whether that meets the target.

PLACES = ("avia", "nclt", "mid360", "orchard", "car16", "carpark", "kitti00")
SAME_PLACES = {"avia2": "avia", "orchard_turn": "orchard"}


@dataclass
class Run:
    summary: Json
    poses: Array  # The rows of trajectory.tum.
    in_map: NDArray[np.bool_]

    @property
    def positions(self) -> Array:
        return self.poses[:, 1:4]

    def placed(self) -> str:
        return f"{self.in_map.sum()} of {len(self.in_map)} scans in the map"


@dataclass
class Bench:
    root: Path
    work: Path
    flags: Arguments

    def reference(self, name: str) -> Array:
        return np.loadtxt(self.root / name / "reference.tum")[:, 1:4]

    def run(self, name: str, flags: Arguments, scans: range | None = None) -> Run:
        folder = self.root / name / "scans"
        if scans:
            folder, whole = self.work / f"{name}_{scans.start}_{scans.stop}", folder
            if not folder.exists():
                link_scans(whole, scans, folder)
        out = Path(tempfile.mkdtemp(dir=self.work))  # A refused run replaces no earlier one.
        summary = run_odometry([folder, *flags, *self.flags], out)
        with (out / "scans.csv").open(encoding="utf-8") as table:
            in_map = np.array([row.get("in_map") == "1" for row in csv.DictReader(table)])
        return Run(summary, np.loadtxt(out / "trajectory.tum"), in_map)


def rms(errors: Array) -> float:
    return float(np.sqrt((errors**2).sum(axis=1).mean()))


def alignment(ours: Array, reference: Array) -> Callable[[Array], Array]:
    u, _, vt = np.linalg.svd((ours - ours.mean(0)).T @ (reference - reference.mean(0)))
    turn = u @ np.diag([1, 1, np.linalg.det(u @ vt)]) @ vt
    return lambda positions: (positions - ours.mean(0)) @ turn + reference.mean(0)


def second_walk(bench: Bench) -> Iterator[Row]:
    kept, cloud = bench.work / "avia.rvmap", bench.work / "avia.pcd"
    first = bench.run("avia", ["--save-map", kept, "--save-map", cloud])
    aligned = alignment(first.positions, bench.reference("avia"))
    reference = bench.reference("avia2")
    for start in (0, 100, 200):
        for flag, file in (("--in-map", kept), ("--extend-map", kept), ("--in-map", cloud)):
            run = bench.run("avia2", [flag, file], range(start, len(reference)))
            error_m = rms(aligned(run.positions) - reference[start:])
            case = f"avia2 from {start}, {flag} {file.name}"
            yield case, f"{error_m:.3f} m RMS, {run.placed()}", error_m <= 0.08


def revisits(bench: Bench) -> Iterator[Row]:
    for name, split in (("nclt", 440), ("mid360", 1200)):
        kept, later = bench.work / f"{name}_first.rvmap", range(split, len(bench.reference(name)))
        first = bench.run(name, ["--save-map", kept], range(split))
        second = bench.run(name, ["--in-map", kept], later)
        rows = np.loadtxt(bench.root / name / "revisits.txt")
        rows = rows[(rows[:, 0] < split) & (rows[:, 1] >= split)]
        i, j = rows[:, :2].astype(int).T
        way = second.positions[j - split] - first.positions[i]
        axis, w = first.poses[i, 4:7], first.poses[i, 7:]  # The way is turned back by these.
        error_m = rms(way + 2 * np.cross(axis, np.cross(axis, way) - w * way) - rows[:, 2:5])
        case = f"{name} from {split}, in the map before"
        yield case, f"revisits {error_m:.3f} m RMS, {second.placed()}", error_m <= 0.1
        alone_ms = bench.run(name, [], later).summary["timing"]["cpu_ms"]
        ratio = second.summary["timing"]["cpu_ms"] / alone_ms
        yield case, f"the whole run takes {ratio:.1f} times the odometry's CPU time", ratio <= 2


def rows_of_trees(bench: Bench) -> Iterator[Row]:
    reference = bench.reference("orchard")
    kept, cloud = bench.work / "rows.rvmap", bench.work / "rows.pcd"
    for split in (400, 800):
        first = bench.run("orchard", ["--save-map", kept, "--save-map", cloud], range(split))
        aligned = alignment(first.positions, reference[:split])
        for start in range(split, len(reference) - 100, 200):
            for file in (kept, cloud):
                run = bench.run("orchard", ["--in-map", file], range(start, start + 100))
                errors = (aligned(run.positions) - reference[start : start + 100])[:, :2]
                worst_m = np.linalg.norm(errors, axis=1).max()
                found = run.summary["status"] == "complete"
                measured = f"at most {worst_m:.2f} m off, {run.placed()}" if found else "refused"
                case = f"orchard from {start}, in {file.name} up to {split}"
                yield case, measured, not found or worst_m < 1.5


def other_places(bench: Bench) -> Iterator[Row]:
    for place in PLACES:
        bench.run(place, ["--save-map", bench.work / f"{place}.rvmap"])
    for name in (*PLACES, *SAME_PLACES):
        others = [place for place in PLACES if place != SAME_PLACES.get(name, name)]
        runs = [bench.run(name, ["--in-map", bench.work / f"{other}.rvmap"]) for other in others]
        refused = sum(not run.summary["site"]["map"]["found"] for run in runs)
        yield (
            f"{name} in other places' maps",
            f"{refused} of {len(runs)} refused",
            refused == len(runs),
        )


def levelling(bench: Bench) -> Iterator[Row]:
    kept = bench.work / "level.rvmap"
    run = bench.run("mid360", ["--level", "--save-map", kept])
    normal = np.linalg.svd(run.positions - run.positions.mean(0), full_matrices=False)[2][2]
    tilt_deg = np.degrees(np.arccos(abs(normal[2])))
    yield "mid360, --level", f"its path is {tilt_deg:.2f}° from flat", tilt_deg <= 1
    size_mb = kept.stat().st_size / 1e6
    yield "mid360, --save-map", f"{size_mb:.1f} MB", size_mb <= 30


def labelled_drive(folder: Path, sensor: str, scans: int) -> Path:
    """A simulated drive whose intensities are 1 where the street without traffic has no point."""
    for name, flags in (("busy", []), ("quiet", ["--no-traffic"])):
        call(
            [
                BIN / "rvoxel_sim",
                "--sensor",
                sensor,
                "--scans",
                scans,
                *flags,
                "--out",
                folder / name,
            ]
        )
    busy, quiet = (sorted((folder / name).rglob("*.bin")) for name in ("busy", "quiet"))
    for file, other in zip(busy, quiet, strict=True):
        points = np.fromfile(file, np.float32).reshape(-1, 4)
        points[:, 3] = ~np.isin(points.view(np.uint64)[:, 0], np.fromfile(other, np.uint64)[::2])
        points.tofile(file)
    return folder / "busy"


def traffic(bench: Bench) -> Iterator[Row]:
    cloud = bench.work / "street.pcd"
    for sensor, scans in (("os16", 300), ("vlp16", 300), ("vlp32", 200)):
        drive = labelled_drive(bench.work / sensor, sensor, scans)
        flags: Arguments = ["--dataset", "kitti", "--seq", "00", "--data", drive, *bench.flags]
        counts = []
        for cleaning in ([], ["--clean-map"]):
            run_odometry(
                [*flags, *cleaning, "--save-map", cloud, "--map-spacing", 0], drive / "run"
            )
            labels = np.frombuffer(cloud.read_bytes().partition(b"DATA binary\n")[2], np.float32)
            counts.append(np.bincount(labels[3::4] > 0, minlength=2))
        still, moving = 100 * counts[1] / counts[0]
        measured = f"{100 - moving:.1f} % of moving points go, {still:.1f} % of still ones stay"
        yield f"simulated {sensor}, {scans} scans", measured, moving <= 5 and still >= 98


TRIALS = {
    trial.__name__: trial
    for trial in (second_walk, revisits, rows_of_trees, other_places, levelling, traffic)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("trials", nargs="*", metavar="TRIAL", help=", ".join(TRIALS))
    parser.add_argument("--repeat", type=int, default=0, help="for map.grid_seed and map.seed (0)")
    parser.add_argument("--threads", type=int, default=0, help="0 takes all cores")
    options = parser.parse_args()
    if unknown := set(options.trials) - set(TRIALS):
        parser.error(f"no such trial: {', '.join(sorted(unknown))}")
    flags = ["--report", "off", "--threads", str(options.threads)]
    if options.repeat:
        flags += ["--set", f"map.seed={options.repeat}", "--set", f"map.grid_seed={options.repeat}"]
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(options.folder, Path(work), flags)
        rows = [row for name in options.trials or TRIALS for row in TRIALS[name](bench)]
    cells = [(case, measured, "met" if met else "MISSED") for case, measured, met in rows]
    print(markdown_table(["case", "measured", "target"], cells))
    sys.exit(0 if all(met for _, _, met in rows) else 1)


if __name__ == "__main__":
    main()
