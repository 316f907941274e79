"""rvoxel as a pipeline of evalio (https://github.com/contagon/evalio).

EVALIO_CUSTOM=rvoxel.evalio evalio run -p rvoxel -p kiss -d hilti_2022/basement_2 -o results
"""

import json
import warnings
from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from evalio import types
from evalio.pipelines import Pipeline, register_pipeline

from . import InputError, Odometry, ResultWarning, __version__
from ._results import Floats

__all__ = ["Rvoxel"]

Parameter = bool | int | float | str

MOST_WAITING_SCANS = 3  # Then the IMU is taken to have a gap.


class _Scan(NamedTuple):
    points: Floats
    time_ns: int
    point_times_s: Floats | None


def _scan_of(measurement: types.LidarMeasurement) -> _Scan:
    """evalio stamps a scan at its start, and the odometry gives the pose at its end."""
    points = np.array(measurement.to_vec_positions()).reshape(-1, 3)
    times_s = np.array(measurement.to_vec_stamps())
    last_s = float(times_s.max(initial=0))
    time_ns = measurement.stamp.to_nsec() + round(1e9 * last_s)
    return _Scan(points, time_ns, times_s - last_s if times_s.any() else None)


class Rvoxel(Pipeline):
    """It takes the extrinsic and the ranges from the data set, and gives the IMU's poses."""

    def __init__(self) -> None:
        super().__init__()
        self._parameters = self.default_params()
        self._sensor: dict[str, Any] = {}
        self._T_imu_lidar = types.SE3.identity()
        self._waiting: deque[_Scan] = deque()
        self._imu_time_ns: int | None = None
        self._imu_period_ns = 0
        self._is_lost = False

    @staticmethod
    def name() -> str:
        return "rvoxel"

    @staticmethod
    def url() -> str:
        return "https://arxiv.org/abs/2601.12377"

    @staticmethod
    def version() -> str:
        return __version__

    @staticmethod
    def default_params() -> dict[str, Parameter]:
        """`settings` is a JSON object with any other settings."""
        return {"method": "default", "use_imu": True, "seed": 42, "threads": 0, "settings": "{}"}

    def set_params(self, params: Mapping[str, Parameter]) -> dict[str, Parameter]:
        unknown = {key: value for key, value in params.items() if key not in self._parameters}
        self._parameters |= {key: value for key, value in params.items() if key not in unknown}
        return unknown

    def set_imu_params(self, params: types.ImuParams) -> None:
        self._imu_period_ns = round(1e9 / params.rate)

    def set_lidar_params(self, params: types.LidarParams) -> None:
        self._sensor["preprocess.min_range_m"] = params.min_range
        self._sensor["preprocess.max_range_m"] = params.max_range

    def set_imu_T_lidar(self, T: types.SE3) -> None:  # noqa: N802
        self._T_imu_lidar = T

    def initialize(self) -> None:
        settings = self._sensor | {
            "imu.T_imu_lidar": self._T_imu_lidar.to_mat(),
            "map.seed": self._parameters["seed"],
            "run.threads": self._parameters["threads"],
        }
        try:
            settings |= json.loads(str(self._parameters["settings"]))
        except (TypeError, ValueError) as error:
            raise InputError('settings must be a JSON object, such as {"map.seed": 1}') from error
        self._odometry = Odometry(method=str(self._parameters["method"]), settings=settings)

    def add_imu(self, mm: types.ImuMeasurement) -> None:
        if self._parameters["use_imu"]:
            self._imu_time_ns = mm.stamp.to_nsec()
            self._odometry.add_imu(self._imu_time_ns, mm.gyro, mm.accel)
            self._process_ready_scans()

    def add_lidar(self, mm: types.LidarMeasurement) -> None:
        self._waiting.append(_scan_of(mm))
        self._process_ready_scans()

    def map(self) -> dict[str, list[types.Point]]:
        """The centres of the map's planes."""
        T = self._T_imu_lidar.to_mat()
        centres_m = self._odometry._engine.plane_centres() @ T[:3, :3].T + T[:3, 3]
        return {"planes": [types.Point(x=x, y=y, z=z) for x, y, z in centres_m]}

    def _awaits_imu(self, scan: _Scan) -> bool:
        if self._imu_time_ns is None or len(self._waiting) > MOST_WAITING_SCANS:
            return False
        return self._imu_time_ns + self._imu_period_ns < scan.time_ns

    def _process_ready_scans(self) -> None:
        while self._waiting and not self._awaits_imu(self._waiting[0]):
            result = self._odometry.process(*self._waiting.popleft())
            T_world_lidar = types.SE3.from_mat(np.asfortranarray(result.T_world_lidar))
            T_world_imu = self._T_imu_lidar * T_world_lidar * self._T_imu_lidar.inverse()
            self.save(types.Stamp.from_nsec(result.time_ns), T_world_imu)
            was_lost, self._is_lost = self._is_lost, result.tracking == "lost"
            if self._is_lost and not was_lost:
                text = f"rvoxel lost track at {result.time_ns / 1e9:.3f} s"
                warnings.warn(text, ResultWarning, stacklevel=1)


register_pipeline(Rvoxel)
