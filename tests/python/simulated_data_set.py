"""An evalio data set for the simulated bag in the folder that WALK names."""

import json
import os
from pathlib import Path

import numpy as np
from evalio import types
from evalio.datasets import Dataset, RosbagIter

WALK = Path(os.environ["WALK"])


class Simulated(Dataset):
    walk = "walk"

    def data_iter(self):
        return RosbagIter(WALK / "data.bag", "/lidar/points", "/imu/data", self.lidar_params())

    def ground_truth_raw(self):
        columns = ["sec", "x", "y", "z", "qx", "qy", "qz", "qw"]
        return types.Trajectory.from_csv(WALK / "ground_truth.tum", columns, delimiter=" ")

    def imu_T_lidar(self):  # noqa: N802
        rows = json.loads((WALK / "config.json").read_text())["imu"]["T_imu_lidar"]
        return types.SE3.from_mat(np.asfortranarray(np.vstack([rows[:3], [0, 0, 0, 1.0]])))

    imu_T_gt = imu_T_lidar

    def imu_params(self):
        return types.ImuParams(rate=200)

    def lidar_params(self):
        return types.LidarParams(num_rows=16, num_columns=1024, min_range=0.5, max_range=100)

    def files(self):
        return [WALK / "data.bag"]
