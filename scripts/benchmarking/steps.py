"""Holds each step of a run against a reference that has one pose for each scan."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

JUMP_M = 0.5


def rotations_of(quaternions_xyzw: Array) -> Array:
    unit = quaternions_xyzw / np.linalg.norm(quaternions_xyzw, axis=1, keepdims=True)
    cross = np.cross(np.eye(3), unit[:, None, :3])
    return np.asarray(np.eye(3) + 2 * unit[:, 3, None, None] * cross + 2 * cross @ cross)


def steps_of(tum_rows: Array) -> Array:
    """Each shift to the next pose, in the frame of the pose that it starts from."""
    shifts_m = np.diff(tum_rows[:, 1:4], axis=0)
    return np.asarray(np.einsum("nji,nj->ni", rotations_of(tum_rows[:-1, 4:]), shifts_m))


def aligned_errors_m(positions_m: Array, reference_m: Array) -> Array:
    ours, theirs = positions_m - positions_m.mean(0), reference_m - reference_m.mean(0)
    left, _, right = np.linalg.svd(ours.T @ theirs)
    left[:, 2] *= np.linalg.det(left @ right)
    return np.asarray(ours @ left @ right - theirs)


@dataclass(frozen=True)
class StepFigures:
    ate_m: float
    silent_jumps: int  # Steps that are over JUMP_M off between two good scans.
    flagged_percent: float
    error_in_sigmas: float  # The median of a step's error over its predicted deviation.
    covered_percent: float  # Steps whose error is within three of those deviations.


def judge_steps(run: Path, reference: Array) -> StepFigures:
    """A reference without height is compared in x and y alone."""
    ours = np.loadtxt(run / "trajectory.tum", ndmin=2)
    axes = "xyz" if np.ptp(reference[:, 3]) > 1e-3 else "xy"
    with (run / "scans.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    good = np.array([row.get("final_tracking", row["tracking"]) == "good" for row in rows])
    variances_m2 = np.array([sum(float(row[f"sigma_{a}_m"]) ** 2 for a in axes) for row in rows])

    errors_m = np.linalg.norm((steps_of(ours) - steps_of(reference))[:, : len(axes)], axis=1)
    in_sigmas = errors_m / np.sqrt(variances_m2[:-1] + variances_m2[1:])
    aligned_m = aligned_errors_m(ours[:, 1:4], reference[:, 1:4])[:, : len(axes)]
    return StepFigures(
        ate_m=float(np.sqrt((aligned_m**2).sum(1).mean())),
        silent_jumps=int(((errors_m > JUMP_M) & good[:-1] & good[1:]).sum()),
        flagged_percent=float(100 * (~good).mean()),
        error_in_sigmas=float(np.median(in_sigmas)),
        covered_percent=float(100 * (in_sigmas <= 3).mean()),
    )
