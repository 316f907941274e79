"""Runs peers on the very frames of one rvoxel run, and scores them as that run was scored."""

import json
import math
import multiprocessing
import os
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from .frames import Floats, read_extrinsic, read_frames
from .peers import PEERS, KissSlam, PeerSettings, package_of
from .programs import BIN, Arguments, Json, call, read_json


@dataclass
class Measurement:
    mean_ms: float
    peak_mb: float
    accuracy: Json  # The "accuracy" object of summary.json.
    idle_mb: float | None = None  # Of Python with the package loaded, before the first scan.
    whole_s: float | None = None  # Of an rvoxel run, with its checks and its reports.
    scans: int = 1

    @property
    def whole_ms(self) -> float:
        """For each scan."""
        return self.mean_ms if self.whole_s is None else 1000 * self.whole_s / self.scans

    @staticmethod
    def of_run(summary: Json) -> "Measurement":
        return Measurement(
            summary["timing"]["mean_ms"],
            summary["memory"]["peak_rss_mb"],
            summary["accuracy"],
            whole_s=summary["timing"]["wall_s"],
            scans=summary["scans"],
        )


def peak_resident_mb() -> float:
    # Unlike getrusage, this does not include the peak of the process that started us.
    status = Path("/proc/self/status").read_text(encoding="utf-8")
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


def tum_row(time_ns: int, pose: Floats) -> str:
    # The rotation's quaternion is the dominant eigenvector of this matrix (Bar-Itzhack 2000).
    R = pose[:3, :3]
    twist = np.array([R[2, 1] - R[1, 2], R[0, 2] - R[2, 0], R[1, 0] - R[0, 1]])
    K = np.block([[R + R.T - R.trace() * np.eye(3), twist[:, None]], [twist, R.trace()]])
    numbers = " ".join(f"{x:.9f}" for x in [*pose[:3, 3], *np.linalg.eigh(K)[1][:, -1]])
    return f"{time_ns // 10**9}.{time_ns % 10**9:09} {numbers}\n"


def peer_correction_deg(run: Path) -> float:
    """Real KITTI scans get the raise of KISS-ICP's own reader, and simulated ones the true one."""
    ours_deg = float(read_json(run / "config.json")["preprocess"]["elevation_correction_deg"])
    data_root = Path(read_json(run / "summary.json")["input"]).parent.parent
    return ours_deg if ours_deg == 0 or (data_root / "SIMULATED.md").exists() else 0.205


def installed_version(peer: str) -> str:
    if find_spec(package_of(peer).replace("-", "_")) is None:
        large = peer == "kiss-slam"  # It brings Open3D, so it is installed only on request.
        fix = ".venv/bin/pip install kiss-slam" if large else "scripts/install.sh benchmark"
        sys.exit(f"error: no {peer}; run {fix}, and use .venv/bin/python")
    return version(package_of(peer))


class Comparison:
    """Keeps its files beside the folder of the finished run."""

    def __init__(self, run: Path, threads: int, voxel_m: float) -> None:
        self.run = run
        self.threads = threads
        self.voxel_m = voxel_m
        self.frames = run.with_suffix(".frames")
        self.poses = run.with_suffix(".poses")
        call([BIN.parent / "tests" / "export_frames", run / "config.json", self.frames])
        self.correction_deg = peer_correction_deg(run)
        self.scoring = self._find_scoring()

    def is_inertial(self) -> bool:
        with self.frames.open("rb") as file:
            read_extrinsic(file)
            first = next(read_frames(file))
        return first.imu.size > 0 and first.point_times_s.size > 0

    def measure(self, peer: str) -> Measurement:
        installed_version(peer)  # Ends with advice if it is missing.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            measurement = process.submit(self._run_peer, peer).result()
        measurement.accuracy = score(self.poses, self.scoring)
        return measurement

    def _run_peer(self, peer: str) -> Measurement:
        """Times the peer's own work alone: no reading, conversion or KITTI correction."""
        os.dup2(2, 1)  # What a package prints is a log, and no part of our table.
        times_ns = []
        poses = []
        busy_s = 0.0
        with self.frames.open("rb") as file:
            odometry = PEERS[peer](PeerSettings(self.threads, self.voxel_m, read_extrinsic(file)))
            idle_mb = peak_resident_mb()
            for frame in read_frames(file, self.correction_deg):
                start_s = time.perf_counter()
                poses.append(odometry(frame))
                busy_s += time.perf_counter() - start_s
                times_ns.append(frame.time_ns)
        if isinstance(odometry, KissSlam):
            start_s = time.perf_counter()
            poses = odometry.final_poses()
            busy_s += time.perf_counter() - start_s
        rows = [tum_row(*row) for row in zip(times_ns, poses, strict=True)]
        self.poses.write_text("".join(rows))
        return Measurement(1000 * busy_s / len(rows), peak_resident_mb(), {}, idle_mb)

    def _find_scoring(self) -> Arguments:
        """The flags with which rvoxel_eval gives our trajectory the ATE that the run gave it."""
        summary = read_json(self.run / "summary.json")
        ate_m = summary["accuracy"]["ate_rmse_m"]
        if ate_m is None:
            return []
        flags = ["--config", f"{self.run}/config.json", "--gt", f"{self.run}/eval/reference.tum"]
        calibration = Path(summary["input"]) / "calib.txt"
        choices = (
            [flags, [*flags, "--calib", str(calibration)]] if calibration.exists() else [flags]
        )
        for choice in choices:
            again_m = score(self.run / "trajectory.tum", choice)["ate_rmse_m"]
            if again_m is not None and math.isclose(again_m, ate_m, rel_tol=1e-4, abs_tol=1e-6):
                return choice
        sys.exit("error: the peers cannot be scored as the run was; give --gt a TUM file")


def score(trajectory: Path, flags: Arguments) -> Json:
    return dict(json.loads(call([BIN / "rvoxel_eval", trajectory, *flags, "--json"])))
