#!/usr/bin/env python3
"""Runs KISS-ICP (Vizzo et al. 2023) with its defaults and writes a KITTI row for each scan.

It is the example of an external method for rvoxel_sweep; see configs/experiments/kiss_icp.json.
"""

import argparse
from pathlib import Path
from typing import Protocol, cast

import numpy as np
import numpy.typing as npt
from kiss_icp.config import load_config
from kiss_icp.datasets import dataset_factory
from kiss_icp.kiss_icp import KissICP

Array = npt.NDArray[np.float64]


class Scans(Protocol):
    """Each item is a scan's points and their times."""

    def __len__(self) -> int: ...

    def __getitem__(self, index: int) -> tuple[Array, Array]: ...


def open_scans(path: Path, topic: str | None) -> Scans:
    """One of KISS-ICP's own readers; that for KITTI applies its elevation correction."""
    if (path / "velodyne").is_dir():
        return cast(Scans, dataset_factory("kitti", path.parents[1], sequence=path.name))
    is_bag = path.suffix in (".bag", ".mcap") or (path / "metadata.yaml").exists()
    return cast(Scans, dataset_factory("rosbag" if is_bag else "generic", path, topic=topic))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", type=Path, help="a KITTI sequence, a bag or a folder of scans")
    parser.add_argument("output", type=Path, help="the file for the LiDAR's poses")
    parser.add_argument("--threads", type=int, default=0, help="0 for all cores")
    parser.add_argument("--max-scans", type=int, default=0, help="0 for all")
    parser.add_argument("--topic", help="the LiDAR's topic, in a bag with several")
    arguments = parser.parse_args()

    config = load_config(None)
    config.registration.max_num_threads = arguments.threads
    odometry = KissICP(config)
    scans = open_scans(arguments.input.absolute(), arguments.topic)
    rows = []
    for index in range(min(len(scans), arguments.max_scans or len(scans))):
        odometry.register_frame(*scans[index])
        rows.append(odometry.last_pose[:3].ravel())
    np.savetxt(arguments.output, rows, fmt="%.9f")


if __name__ == "__main__":
    main()
