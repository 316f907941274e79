"""The odometry on arrays."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import nanoseconds, numbers
from ._messages import InputError, pass_on
from ._results import Finding, ScanResult
from ._settings import ConfigFiles, Settings, layers_of

NO_TIMES = np.empty(0, np.float32)
NO_EXTRINSIC = (
    "no extrinsic is given, so the IMU is taken to have the LiDAR's place and axes; "
    "set imu.T_imu_lidar, which rvoxel.run finds from a recording"
)


def triple(name: str, values: ArrayLike) -> tuple[float, float, float]:
    array = numbers(name, values)
    if array.shape != (3,):
        raise InputError(f"{name} must have the shape (3,), not {array.shape}")
    x, y, z = map(float, array.tolist())
    if not math.isfinite(x + y + z):
        raise InputError(f"{name} is not finite; leave this sample out")
    return x, y, z


class Odometry:
    """LiDAR(-inertial) odometry: one scan in, one pose out. It touches no recording.

    The arguments are as for `run`. The sizes follow the scans, so none is needed without an IMU.
    """

    def __init__(
        self,
        *,
        dataset: str | None = None,
        method: str | None = None,
        config: ConfigFiles = None,
        settings: Settings = None,
    ) -> None:
        self._engine = _native.Engine(layers_of(config, settings, dataset=dataset, method=method))
        self._imu_warnings = [] if self._engine.has_extrinsic() else [NO_EXTRINSIC]
        self._findings_told = 0

    @property
    def findings(self) -> list[Finding]:
        """The faults found so far, one for each stretch. `process` warns as one begins."""
        return [Finding(*fields) for fields in self._engine.findings()]

    def add_imu(self, time_ns: int, angular_rate: ArrayLike, acceleration: ArrayLike) -> None:
        """Adds a sample. Before each scan, add those up to the first one after its last point.

        Args:
            time_ns: On the LiDAR's clock. A sample that is not later than the last is ignored.
            angular_rate: In rad/s, in the IMU's frame.
            acceleration: In m/s², and about 9.81 upwards at rest.
        """
        self._engine.add_imu(
            nanoseconds(time_ns),
            triple("angular_rate", angular_rate),
            triple("acceleration", acceleration),
        )
        if self._imu_warnings:
            texts, self._imu_warnings = self._imu_warnings, []
            pass_on([], texts)

    def process(
        self, points: ArrayLike, time_ns: int, point_times_s: ArrayLike | None = None
    ) -> ScanResult:
        """Registers a scan and adds it to the map. Look at `tracking` before you trust the pose.

        Args:
            points: (N, 3) or (N, 4), of any float type, in metres in the LiDAR's frame. A fourth
                column is not used. Rows that are not finite or are all zero are ignored.
            time_ns: The instant whose pose is wanted, which is usually that of the last point.
            point_times_s: (N,): each point's time minus `time_ns`, for deskewing.

        Raises:
            InputError: A shape is wrong, or the scan is not later than the last. Nothing changes.
            TypeError: An array does not hold floats, or the stamp is not an integer.
        """
        rows = numbers("points", points, "f")
        if rows.ndim != 2 or rows.shape[1] not in (3, 4):
            raise InputError(f"points must have the shape (N, 3) or (N, 4), not {rows.shape}")
        if rows.dtype not in (np.float32, np.float64) or not rows.flags.aligned:
            rows = rows.astype(np.float32)
        times_s = NO_TIMES
        if point_times_s is not None:
            times_s = np.require(
                numbers("point_times_s", point_times_s, "f"), np.float32, ["C", "A"]
            )
            if times_s.shape != (len(rows),):
                raise InputError(
                    f"point_times_s must have the shape ({len(rows)},), not {times_s.shape}"
                )
        result = ScanResult(**self._engine.process(rows, nanoseconds(time_ns), times_s))
        if self._engine.finding_count() > self._findings_told:
            new = self.findings[self._findings_told :]
            self._findings_told += len(new)
            pass_on([], [f"{finding.cause}; {finding.remedy}" for finding in new])
        return result
