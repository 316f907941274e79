"""One simulated recording must give one trajectory, whoever wrote the file and however."""

import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from containers import CONTAINERS, Record
from drivers import DRIVERS, XYZ, Messages, Scan
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

BIN = Path(os.environ.get("RVOXEL_BIN", Path(__file__).parents[2] / "build" / "bin"))
SCANS = 8
GRAVITY_M_S2 = 9.80665


def simulate(folder, flags):
    subprocess.run([BIN / "rvoxel_sim", *flags.split(), "--out", folder], check=True)
    return folder


def trajectory(simulation, out, *inputs):
    flags = ["--config", simulation / "config.json", "--threads", "1", "--out", out]
    subprocess.run([BIN / "rvoxel_run", *inputs, *flags], check=True)
    return np.loadtxt(out / "trajectory.tum")


def distances_m(a, b):
    assert a.shape == b.shape
    return np.linalg.norm(a[:, 1:4] - b[:, 1:4], axis=1)


def stamp_ns(message):
    return message.header.stamp.sec * 10**9 + message.header.stamp.nanosec


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


@cache
def messages_of(bag, topic):
    with AnyReader([bag]) as reader:
        return [
            reader.deserialize(data, connection.msgtype)
            for connection, _, data in reader.messages(reader.topics[topic].connections)
        ]


@cache
def rewritten(bag, driver, ros1):
    """The bag's clouds and IMU samples as that driver's, received some milliseconds late."""
    messages = Messages(ros1)
    received = []
    for cloud in messages_of(bag, "/lidar/points"):
        scan = Scan(stamp_ns(cloud), cloud.data.view([*XYZ, ("intensity", "<f4"), ("t", "<u4")]))
        received.append((scan.end_ns + 23_000_000, "/cloud", DRIVERS[driver](messages, scan)))
    unit = GRAVITY_M_S2 if driver.startswith("livox") else 1
    for imu in messages_of(bag, "/imu/data"):
        values = xyz(imu.angular_velocity), xyz(imu.linear_acceleration) / unit
        received.append((stamp_ns(imu) + 2_000_000, "/imu", messages.imu(stamp_ns(imu), *values)))
    records = [Record(t, topic, m.__msgtype__, messages.serialize(m)) for t, topic, m in received]
    return messages.store, sorted(records)


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    """At 13 m/s, so that an error of a tenth of a millisecond is more than a millimetre."""
    flags = f"--scene town --sensor os16 --format bag --moving-start --scans {SCANS}"
    return simulate(tmp_path_factory.mktemp("drive"), flags)


@pytest.fixture(scope="module")
def expected(drive):
    poses = trajectory(drive, drive / "run", drive / "data.bag")
    assert distances_m(poses, np.loadtxt(drive / "ground_truth.tum")).max() < 0.3
    return poses


@pytest.fixture
def folder(tmp_path):
    """pytest would keep the folders, and these add up to half a gigabyte."""
    yield tmp_path
    shutil.rmtree(tmp_path)


def test_our_bag_declares_the_standard_types(drive):
    standard = get_typestore(Stores.ROS1_NOETIC)
    with AnyReader([drive / "data.bag"]) as reader:
        counts = {connection.topic: connection.msgcount for connection in reader.connections}
        assert counts == {"/lidar/points": 8, "/ground_truth": 8, "/imu/data": 162}
        for connection in reader.connections:
            assert connection.digest == standard.generate_msgdef(connection.msgtype)[1]
            assert connection.digest == reader.typestore.generate_msgdef(connection.msgtype)[1]


def test_our_bag_holds_the_ground_truth(drive):
    poses = messages_of(drive / "data.bag", "/ground_truth")
    rows = [[stamp_ns(m) / 1e9, *xyz(m.pose.position), *xyz(m.pose.orientation)] for m in poses]
    assert np.abs(rows - np.loadtxt(drive / "ground_truth.tum")[:, :7]).max() < 1e-6


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("driver", DRIVERS)
def test_every_driver_in_every_container_agrees_to_a_millimetre(
    drive, expected, folder, driver, container
):
    store, records = rewritten(drive / "data.bag", driver, container.startswith("ros1"))
    (folder / "input").mkdir()
    poses = trajectory(
        drive, folder / "run", CONTAINERS[container](folder / "input", store, records)
    )
    assert distances_m(poses, expected).max() < 0.001
    assert "CRC" not in (folder / "run" / "summary.json").read_text()
    assert np.abs(poses[:, 0] - expected[:, 0]).max() < 1e-6


def test_a_livox_csv_agrees_with_the_bag_to_two_centimetres(folder):
    flags = "--scene campus --sensor avia --scans 60 --format"
    bag = simulate(folder / "bag", f"{flags} bag")
    csv = simulate(folder / "csv", f"{flags} livox-csv")
    from_bag = trajectory(bag, bag / "run", bag / "data.bag")
    from_csv = trajectory(csv, csv / "run", csv / "points.csv", "--imu", csv / "imu.csv")
    assert np.linalg.norm(from_bag[:, 1:4], axis=1).max() > 1
    assert distances_m(from_csv, from_bag).max() < 0.02


@pytest.mark.parametrize(("sensor", "flags"), [("os16", []), ("vlp16", ["--no-imu"])])
def test_a_drive_as_packets_agrees_with_its_clouds_to_two_centimetres(folder, sensor, flags):
    """Packets round the ranges to 1 or 2 mm, which the plane fits turn into another draw."""
    drive = f"--scene town --sensor {sensor} --scans 60 --format"
    bag = simulate(folder / "bag", f"{drive} bag")
    capture = simulate(folder / "pcap", f"{drive} pcap")
    from_clouds = trajectory(bag, bag / "run", bag / "data.bag", *flags)
    from_packets = trajectory(capture, capture / "run", capture / "data.pcap")
    assert np.linalg.norm(from_clouds[:, 1:4], axis=1).max() > 10
    assert distances_m(from_packets, from_clouds).max() < 0.02
    assert np.abs(from_packets[:, 0] - from_clouds[:, 0]).max() < 1e-5
