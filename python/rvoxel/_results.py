"""What the odometry and a run give back. Later releases may add fields."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False, kw_only=True)
class ScanResult:
    """What the odometry made of one scan. The world frame is the LiDAR's at the first scan."""

    time_ns: int
    T_world_lidar: Floats
    """(4, 4): takes the LiDAR's coordinates to the world's."""
    covariance: Floats = field(repr=False)
    """(6, 6): of a turn in radians and then a shift in metres, against the map around the pose."""
    tracking: Literal["good", "degraded", "lost"]
    doubt: str
    """Why the scan is not good, as in `scans.csv`; otherwise empty."""
    map_number: int
    """Counts from 0, and rises when tracking is lost and the map starts anew."""
    velocity_world_m_s: Floats
    gyroscope_bias_rad_s: Floats
    accelerometer_bias_m_s2: Floats
    points: int
    """How many were left after filtering and downsampling."""
    matches: int
    """How many of those found a plane."""
    residual_rms_m: float


@dataclass(frozen=True)
class Finding:
    """A fault of the input that the odometry has found, and the scans that it concerns."""

    kind: str
    """`imu_disagrees`, `imu_clock_drifts`, `point_times`, `carrier` or `world_frame`."""
    first_ns: int
    """The stamp of the first scan for which it held."""
    last_ns: int
    cause: str
    remedy: str
    """What was done about it, and what you can do."""


@dataclass(frozen=True, eq=False, kw_only=True)
class RunResult:
    """What `run` gives."""

    times_ns: NDArray[np.int64] = field(repr=False)
    """(N,)"""
    poses: Floats = field(repr=False)
    """(N, 4, 4): `T_world_lidar` at each scan; refined, if that was asked for."""
    scans: list[ScanResult] = field(repr=False)
    """All that the odometry said of each scan."""
    summary: dict[str, Any] = field(repr=False)
    """The content of `summary.json`."""
    warnings: list[str]
    folder: Path | None
    """Where the run's files are, if `out` was given."""
