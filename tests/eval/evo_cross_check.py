"""Holds rvoxel_eval to evo's figures on seeded random trajectories: evo_cross_check.py PROGRAM."""

import copy
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from evo.core import metrics, sync
from evo.core.trajectory import PoseTrajectory3D
from evo.tools import file_interface
from scipy.spatial.transform import Rotation

TOLERANCE = 1e-6
SEEDS = range(8)


def trajectory(times, positions, rotations):
    return PoseTrajectory3D(positions, np.roll(rotations.as_quat(), 1, axis=1), times)


def random_pair(rng):
    """A winding reference, and a drifting, scaled estimate; each has holes and jittered stamps."""
    count = int(rng.integers(100, 400))
    times = 1.6e9 + 0.1 * np.arange(count)
    turns = Rotation.from_rotvec(np.cumsum(rng.normal(0, 0.05, (count, 3)), axis=0))
    positions = np.cumsum(turns.apply([1.0, 0, 0]), axis=0)
    world = Rotation.from_rotvec(rng.normal(0, 1, 3))
    drifted = rng.uniform(0.9, 1.1) * positions + np.cumsum(rng.normal(0, 0.02, (count, 3)), axis=0)
    reference = trajectory(times, positions, turns)
    estimate = trajectory(
        times + rng.uniform(-0.013, 0.013, count),
        world.apply(drifted) + rng.normal(0, 100, 3),
        world * turns * Rotation.from_rotvec(rng.normal(0, 0.01, (count, 3))),
    )
    for side in (reference, estimate):
        side.reduce_to_ids(np.flatnonzero(rng.random(count) < rng.uniform(0.6, 1)))
    return reference, estimate


def evo_figures(reference, estimate, align, delta):
    estimate = copy.deepcopy(estimate)
    if align == "origin":
        estimate.align_origin(reference)
    elif align != "none":
        estimate.align(reference, correct_scale=align == "sim3")
    relation = metrics.PoseRelation
    figures = {"pairs": reference.num_poses}
    for key, metric in {
        "ate_{}_m": metrics.APE(relation.translation_part),
        "rpe_{}_m": metrics.RPE(relation.translation_part, delta),
        "rpe_{}_deg": metrics.RPE(relation.rotation_angle_deg, delta),
    }.items():
        metric.process_data((reference, estimate))
        statistics = metric.get_all_statistics()
        figures |= {key.format(name): statistics[name] for name in statistics if name != "sse"}
    return figures


def read_pair(folder):
    read = file_interface.read_tum_trajectory_file
    return sync.associate_trajectories(
        read(folder / "reference.tum"), read(folder / "estimate.tum"), max_diff=0.01
    )


def largest_difference(program, folder, seed):
    for name, side in zip(
        ("reference", "estimate"), random_pair(np.random.default_rng(seed)), strict=True
    ):
        file_interface.write_tum_trajectory_file(folder / f"{name}.tum", side)
    delta = 1 + seed % 3
    differences = []
    for align in ("none", "origin", "sim3", "se3"):
        command = [program, folder / "estimate.tum", "--gt", folder / "reference.tum", "--json"]
        command += ["--align", align, "--rpe-delta", str(delta), "--save-pairs", folder / "pairs"]
        ours = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        theirs = evo_figures(*read_pair(folder), align, delta)
        differences += [(abs(ours[key] - theirs[key]), f"{align} {key}") for key in theirs]
    again = evo_figures(*read_pair(folder / "pairs"), "se3", delta)
    differences += [(abs(ours[key] - again[key]), f"saved {key}") for key in again]
    return max(differences)


def main():
    failed = False
    for seed in SEEDS:
        with tempfile.TemporaryDirectory() as folder:
            difference, where = largest_difference(sys.argv[1], Path(folder), seed)
        print(f"seed {seed}: at most {difference:.1e} from evo ({where})")
        failed = failed or not difference < TOLERANCE
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
