"""The other odometry packages, each with the settings that its authors give for a street.

A peer is a function from a frame to the LiDAR's pose. Packages are imported only when chosen, so
that a peer's process holds no other's libraries.
"""

import contextlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .frames import Floats, Frame

Odometry = Callable[[Frame], Floats]


@dataclass
class PeerSettings:
    threads: int
    voxel_m: float  # All three packages use 1 m for a street; the other sizes scale with it.
    T_imu_lidar: Floats


def make_kiss_icp(settings: PeerSettings) -> Odometry:
    """KISS-ICP (Vizzo et al. 2023). It deskews the scans that have point times."""
    from kiss_icp.config import KISSConfig
    from kiss_icp.kiss_icp import KissICP

    config = KISSConfig()
    config.mapping.voxel_size = settings.voxel_m
    config.registration.max_num_threads = settings.threads
    odometry = KissICP(config)

    def process(frame: Frame) -> Floats:
        odometry.register_frame(frame.points_m, frame.point_times_s)
        return np.array(odometry.last_pose)

    return process


def make_small_gicp(settings: PeerSettings) -> Odometry:
    """small_gicp (Koide 2024): VGICP against a voxel map, from a constant-velocity guess."""
    import small_gicp

    voxels = small_gicp.GaussianVoxelMap(settings.voxel_m)
    voxels.set_lru(horizon=100, clear_cycle=10)
    pose: Floats = np.eye(4)
    step: Floats = np.eye(4)

    def process(frame: Frame) -> Floats:
        nonlocal pose, step
        cloud, _ = small_gicp.preprocess_points(
            frame.points_m, settings.voxel_m / 4, num_threads=settings.threads
        )
        if voxels.size() > 0:
            result = small_gicp.align(voxels, cloud, pose @ step, num_threads=settings.threads)
            # Unless it is made a rotation again, the prediction doubles its rounding every scan.
            found = np.array(result.T_target_source)
            left, _, right = np.linalg.svd(found[:3, :3])
            found[:3, :3] = left @ right
            pose, step = found, np.linalg.inv(pose) @ found
        voxels.insert(cloud, pose)
        return pose

    return process


def make_rko_lio(settings: PeerSettings) -> Odometry:
    """RKO-LIO (Malladi et al. 2025), which needs point times and an IMU."""
    from rko_lio.config import LIOConfig
    from rko_lio.lio import LIO
    from rko_lio.rko_lio_pybind import InputError

    odometry = LIO(
        LIOConfig(
            voxel_size=settings.voxel_m,
            min_range=settings.voxel_m,
            max_num_threads=settings.threads,
        )
    )
    waiting: list[np.void] = []

    def process(frame: Frame) -> Floats:
        waiting.extend(frame.imu)
        while waiting and waiting[0]["time_ns"] <= frame.time_ns:
            sample = waiting.pop(0)
            odometry.add_imu_measurement(sample["acceleration"], sample["rate"], sample["time_ns"])
        times_ns = frame.time_ns + (1e9 * frame.point_times_s).astype(np.int64)
        # As its own pipeline does, go on after a scan that it refuses.
        with contextlib.suppress(InputError):
            odometry.register_scan(frame.points_m, times_ns, settings.T_imu_lidar)
        return np.array(odometry.pose() @ settings.T_imu_lidar)

    return process


class ImuQueue:
    """Keeps the samples that come after a scan's end for the next scan."""

    def __init__(self) -> None:
        self.waiting: Floats = np.empty((0, 7))

    def rows_for(self, frame: Frame) -> Floats:
        """The time in seconds, the acceleration and the angular rate of each sample."""
        imu = frame.imu
        new = np.column_stack([imu["time_ns"] / 1e9, imu["acceleration"], imu["rate"]])
        rows = np.vstack([self.waiting, new])
        due = int(np.searchsorted(rows[:, 0], frame.time_ns / 1e9))
        self.waiting = rows[due:]
        return rows[:due]


def make_se3_lio(settings: PeerSettings) -> Odometry:
    """SE(3)-LIO with its defaults. It needs point times and an IMU."""
    os.environ["OMP_NUM_THREADS"] = str(settings.threads)
    from se3_lio import SE3LIO, SE3LIOConfig

    odometry = SE3LIO(SE3LIOConfig(), lidar_extrinsic=settings.T_imu_lidar)
    imu = ImuQueue()

    def process(frame: Frame) -> Floats:
        first_s = frame.point_times_s.min()
        start_s = frame.time_ns / 1e9 + first_s
        times_s = frame.point_times_s - first_s
        state, _ = odometry.register_frame(frame.points_m, times_s, imu.rows_for(frame), start_s)
        return np.array(state.pose @ settings.T_imu_lidar)

    return process


def make_genz_lio(settings: PeerSettings) -> Odometry:
    """GenZ-LIO with its defaults. It needs point times and an IMU."""
    from genz_lio import Config, GenZLIO

    config = Config()
    config.max_threads = settings.threads
    config.mapping.extrinsic_r = settings.T_imu_lidar[:3, :3]
    config.mapping.extrinsic_t = settings.T_imu_lidar[:3, 3]
    odometry = GenZLIO(config)
    imu = ImuQueue()

    def process(frame: Frame) -> Floats:
        first_s, end_s = frame.point_times_s.min(), frame.time_ns / 1e9
        times_s = frame.point_times_s - first_s
        odometry.register_scan(frame.points_m, end_s + first_s, end_s, imu.rows_for(frame), times_s)
        return np.array(odometry.lidar_pose)

    return process


class KissSlam:
    """KISS-SLAM (Guadagnino et al. 2025), driven as its own pipeline drives it."""

    def __init__(self, settings: PeerSettings) -> None:
        from kiss_slam.config import KissSLAMConfig
        from kiss_slam.slam import KissSLAM

        config = KissSLAMConfig()
        config.odometry.mapping.voxel_size = settings.voxel_m
        config.odometry.registration.max_num_threads = settings.threads
        self.slam = KissSLAM(config)

    def __call__(self, frame: Frame) -> Floats:
        self.slam.process_scan(frame.points_m, frame.point_times_s)
        return np.array(self.slam.odometry.last_pose)

    def final_poses(self) -> list[Floats]:
        """These replace the poses given so far, which are each in their own local map."""
        self.slam.generate_new_node()
        self.slam.local_map_graph.erase_last_local_map()
        poses, _ = self.slam.fine_grained_optimization()
        return [np.array(pose) for pose in poses]


def make_evalio(name: str, settings: PeerSettings) -> Odometry:
    """One of evalio's LiDAR odometries with evalio's defaults, on scans without their times."""
    from evalio import pipelines, types

    odometry = pipelines.all_pipelines()[name]()
    thread_keys = {"num_threads", "ls_num_threads"} & odometry.default_params().keys()
    odometry.set_params(odometry.default_params() | dict.fromkeys(thread_keys, settings.threads))
    odometry.set_lidar_params(
        types.LidarParams(num_rows=1, num_columns=1, min_range=0.5, max_range=100)
    )
    odometry.set_imu_T_lidar(types.SE3.identity())
    odometry.initialize()

    def process(frame: Frame) -> Floats:
        stamp = types.Stamp.from_nsec(frame.time_ns)
        odometry.add_lidar(
            types.LidarMeasurement.from_vec_positions(stamp, np.asfortranarray(frame.points_m))
        )
        return np.array(odometry.saved_estimates()[-1][1].to_mat())

    return process


PEERS: dict[str, Callable[[PeerSettings], Odometry]] = {
    "kiss-icp": make_kiss_icp,
    "small-gicp": make_small_gicp,
    "rko-lio": make_rko_lio,
    "se3-lio": make_se3_lio,
    "genz-lio": make_genz_lio,
    "kiss-slam": KissSlam,
    "evalio-ct": partial(make_evalio, "ct"),
    "evalio-genz": partial(make_evalio, "genz"),
    "evalio-mad": partial(make_evalio, "mad"),
}


def package_of(peer: str) -> str:
    return "evalio" if peer.startswith("evalio-") else peer
