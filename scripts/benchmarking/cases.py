"""The full-length simulated cases. To keep track is to lose no scan and stay within an ATE."""

import csv
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from .programs import read_json
from .trial import Figure, Figures, Target, Trial, ate_of

IMU_CHOICES = {"IMU": "", "no IMU": "--no-imu"}


def last_row(path: Path) -> dict[str, str]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))[-1]


def bias_errors(trial: Trial) -> Figures:
    """The true biases are about 0.009 rad/s and 0.09 m/s² long."""
    found, true = last_row(trial.out / "scans.csv"), last_row(trial.data / "true_imu_bias.csv")
    for sensor, unit, bound in [("gyroscope", "rad_s", 0.001), ("accelerometer", "m_s2", 0.02)]:
        keys = [f"{sensor}_bias_{axis}_{unit}" for axis in "xyz"]
        error = math.dist([float(found[key]) for key in keys], [float(true[key]) for key in keys])
        yield Figure(f"{sensor} bias error ({unit})", error, Target(bound))


def beside_rko_lio(trial: Trial, voxel_m: float, speed_up: Target | None = None) -> Figures:
    if trial.with_peers:
        our_ms = read_json(trial.out / "summary.json")["timing"]["mean_ms"]
        peer = trial.comparison(voxel_m).measure("rko-lio")
        name = f"rko-lio ({voxel_m} m voxel)"
        yield Figure(f"{name}: ATE (m)", ate_of(peer.accuracy))
        yield Figure(f"{name}: end to end (m)", peer.accuracy["end_to_end_m"])
        yield Figure(f"speed-up over {name}", peer.mean_ms / our_ms, speed_up)


def town(trial: Trial) -> Figures:
    trial.simulate("--scene town --sensor hdl64 --scans 1100", "kitti")
    for method in ["voxelmap", "paper-no-check", "paper", "default"]:
        yield from trial.keeps_track(method, f"--method {method}", 1)
    ours = read_json(trial.out / "summary.json")
    yield Figure("default: peak MB", ours["memory"]["peak_rss_mb"], Target(130))
    if trial.with_peers:
        peer_m = ate_of(trial.comparison().measure("kiss-icp").accuracy)
        yield Figure("kiss-icp: ATE (m)", peer_m)
        excess_m = ate_of(ours["accuracy"]) - peer_m
        yield Figure("our ATE minus kiss-icp's (m)", excess_m, Target(0, of_mean=True))


def campus(trial: Trial) -> Figures:
    trial.simulate("--scene campus --sensor avia --scans 2000")
    skewed_m = ate_of(trial.run("--dataset avia --set preprocess.deskew=false")["accuracy"])
    yield from trial.keeps_track("avia preset", "--dataset avia", 0.2)
    accuracy = read_json(trial.out / "summary.json")["accuracy"]
    yield Figure("end to end (m)", accuracy["end_to_end_m"], Target(0.05))
    ratio = skewed_m / ate_of(accuracy)
    yield Figure("ATE without deskewing / with", ratio, Target(1.2, at_least=True))
    yield from bias_errors(trial)
    yield from beside_rko_lio(trial, 1, Target(4, at_least=True, of_mean=True))
    yield from beside_rko_lio(trial, 0.5)  # Slower, but more accurate on an Avia.


def corridor(trial: Trial) -> Figures:
    trial.simulate("--scene corridor --sensor avia --scans 1200")
    yield from trial.keeps_track("no preset", "", 0.3)
    yield from trial.keeps_track("m3dgr preset", "--dataset m3dgr", 0.3)
    yield from beside_rko_lio(trial, 0.25)
    trial.simulate("--scene corridor --sensor vlp32 --scans 600")
    yield from trial.keeps_track("VLP-32, no preset, no IMU", "--no-imu", 0.3)


def moving_start(trial: Trial) -> Figures:
    trial.simulate("--scene town --sensor vlp32 --scans 300 --moving-start")
    yield from trial.keeps_track("car, no IMU", "--no-imu", 0.3)
    yield from trial.keeps_track("car", "", 0.3)
    trial.simulate("--scene campus --sensor avia --scans 400 --moving-start")
    yield from trial.keeps_track("hand-held", "--dataset avia", 0.1)
    yield from beside_rko_lio(trial, 1)


def swings(trial: Trial) -> Figures:
    trial.simulate("--scene campus --sensor avia --scans 600 --swing 200")
    yield from trial.keeps_track("200 deg/s", "--dataset avia", 0.1)
    yield from beside_rko_lio(trial, 1)


def jumps(trial: Trial) -> Figures:
    for scene, sensor, bound_m in [("town", "hdl64", 0.3), ("campus", "os16", 0.1)]:
        trial.simulate(f"--scene {scene} --sensor {sensor} --scans 300 --jump 50")
        yield from trial.keeps_track(f"{scene}, {sensor}", "", bound_m)


def hole(trial: Trial) -> Figures:
    # In the town, the hole falls into the first corner.
    for scene, sensor, bound_m in [("town", "vlp32", 0.3), ("campus", "avia", 0.1)]:
        trial.simulate(f"--scene {scene} --sensor {sensor} --scans 300 --hole-at 190")
        yield from trial.keeps_track(f"{scene}, {sensor}", "", bound_m)
        yield from trial.keeps_track(f"{scene}, {sensor}, no IMU", "--no-imu", bound_m)


def still(trial: Trial) -> Figures:
    for scene, sensor in [("town", "hdl64"), ("campus", "avia"), ("corridor", "os16")]:
        trial.simulate(f"--scene {scene} --sensor {sensor} --scans 100 --still-scans 100")
        for imu, flags in IMU_CHOICES.items():
            trial.run(flags)
            positions_m = np.loadtxt(trial.out / "trajectory.tum")[:, 1:4]
            wander_m = float(np.linalg.norm(positions_m, axis=1).max())
            yield Figure(f"{scene}, {sensor}, {imu}: wander (m)", wander_m, Target(0.01))


def dust(trial: Trial) -> Figures:
    for scene, sensor in [("town", "vlp32"), ("campus", "avia")]:
        trial.simulate(f"--scene {scene} --sensor {sensor} --scans 100 --dust-from 60")
        for imu, flags in IMU_CHOICES.items():
            summary = trial.run(flags)
            name = f"{scene}, {sensor}, {imu}"
            lost = summary["tracking"]["lost"]
            yield Figure(f"{name}: lost of 40 scans", lost, Target(36, at_least=True))
            failed = summary["status"] == "failed"
            yield Figure(f"{name}: reported as failed", failed, Target(1, at_least=True))


CASES: dict[str, Callable[[Trial], Figures]] = {
    case.__name__.replace("_", "-"): case
    for case in [town, campus, corridor, moving_start, swings, jumps, hole, still, dust]
}
