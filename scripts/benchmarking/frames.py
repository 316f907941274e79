"""Reads what tests/tools/export_frames writes: a recording as rvoxel's own readers deliver it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

IMU_SAMPLE = np.dtype([("time_ns", "<i8"), ("rate", "<f8", 3), ("acceleration", "<f8", 3)])


@dataclass
class Frame:
    time_ns: int
    points_m: Floats
    point_times_s: Floats  # Relative to time_ns; empty for a scan without times.
    imu: NDArray[np.void]


def read_extrinsic(file: BinaryIO) -> Floats:
    """T_imu_lidar, with which the file begins."""
    return np.fromfile(file, "<f8", 16).reshape(4, 4).T


def raised(points_m: Floats, angle_rad: float) -> Floats:
    level_m = np.hypot(points_m[:, 0], points_m[:, 1])
    stretch = np.cos(angle_rad) - np.sin(angle_rad) * points_m[:, 2] / np.maximum(level_m, 1e-9)
    z_m = np.cos(angle_rad) * points_m[:, 2] + np.sin(angle_rad) * level_m
    return np.column_stack([points_m[:, :2] * stretch[:, None], z_m])


def read_frames(file: BinaryIO, correction_deg: float = 0) -> Iterator[Frame]:
    """The frames, without the points that have no return."""
    while (header := np.fromfile(file, "<i8", 4)).size:
        time_ns, points, times, samples = (int(number) for number in header)
        points_m = np.fromfile(file, "<f4", 4 * points).reshape(-1, 4)[:, :3]
        times_s = np.fromfile(file, "<f4", times)
        valid = np.isfinite(points_m).all(axis=1) & points_m.any(axis=1)
        returns_m = points_m[valid].astype(np.float64)
        yield Frame(
            time_ns,
            raised(returns_m, np.radians(correction_deg)) if correction_deg else returns_m,
            (times_s[valid] if times else times_s).astype(np.float64),
            np.fromfile(file, IMU_SAMPLE, samples),
        )
