import os
import shutil
import subprocess

import numpy as np
import pytest
from pages import BIN, ROOT
from rosbags.rosbag1 import Reader, Writer
from rosbags.typesys import Stores, get_typestore


def add_fixes(bag, table, out):
    """Copies a bag, and adds the rows of the simulator's gnss.csv as the topic /fix."""
    store = get_typestore(Stores.ROS1_NOETIC)
    kind, types = "sensor_msgs/msg/NavSatFix", store.types
    with Reader(bag) as reader, Writer(out) as writer:
        copies = {
            old.id: writer.add_connection(old.topic, old.msgtype, typestore=store)
            for old in reader.connections
        }
        for old, time_ns, data in reader.messages():
            writer.write(copies[old.id], time_ns, data)
        topic = writer.add_connection("/fix", kind, typestore=store)
        for recorded_ns, *place in np.loadtxt(table, delimiter=",", skiprows=1, usecols=range(4)):
            time_ns = round(recorded_ns)
            stamp = types["builtin_interfaces/msg/Time"](*divmod(time_ns, 10**9))
            header = types["std_msgs/msg/Header"](0, stamp, "antenna")
            status = types["sensor_msgs/msg/NavSatStatus"](0, 1)
            fix = types[kind](header, status, *place, np.zeros(9), 0)
            writer.write(topic, time_ns, store.serialize_ros1(fix, kind))


@pytest.fixture(scope="session")
def stand_ins(tmp_path_factory):
    """A folder with tiny simulated data under each name that the manual's examples read."""
    folder = tmp_path_factory.mktemp("stand_ins")

    def call(command):
        program, *arguments = command.split()
        subprocess.run([BIN / program, *arguments, "--threads", "1"], cwd=folder, check=True)

    bag = "--sensor os16 --format bag"
    call(f"rvoxel_sim --scene campus {bag} --scans 40 --out _walk")
    call(f"rvoxel_sim --scene town {bag} --scans 20 --moving-start --fixes 0.05 --out _drive")
    call("rvoxel_sim --sensor vlp16 --format pcap --scans 3 --out _capture")
    call("rvoxel_sim --sensor os16 --format kitti --scans 4 --moving-start --out kitti")
    for sequence in ["01", "04"]:
        shutil.copytree(folder / "kitti/sequences/00", folder / f"kitti/sequences/{sequence}")
        shutil.copy(folder / "kitti/poses/00.txt", folder / f"kitti/poses/{sequence}.txt")
    saved = "--save-map site.rvmap --save-map survey.las --save-scans scans"
    call(f"rvoxel_run _drive/data.bag --no-imu --out _run {saved}")
    add_fixes(folder / "_drive/data.bag", folder / "_drive/gnss.csv", folder / "drive.bag")
    (folder / "nightly.json").write_text(
        '{"dataset": "kitti", "sequences": ["00"], "methods": ["default", "paper"]}'
    )
    names = {
        "_walk/data.bag": "first.bag second.bag",
        "_drive/data.bag": "walk.bag walk.mcap again.bag monday.bag friday.bag SEQUENCE.bag",
        "_drive/config.json": "rig.json calibration.json",
        "_drive/ground_truth.tum": "walk.tum yard.tum truth.tum ground_truth.tum poses.txt "
        "evalio_results/DATASET/SEQUENCE/liosam.csv",
        "_drive/gnss.csv": "fixes.csv",
        "_run/trajectory.tum": "trajectory.tum",
        "_capture/data.pcap": "drive.pcap",
        "_capture/data.yaml": "db.xml",
        "scans": "yard/scans hall/scans",
        "kitti/poses": "poses",
        "kitti/poses/00.txt": "lidar_poses.txt theirs/00.txt",
        "kitti/sequences": "sequences",
        ROOT / "configs": "configs",
    }
    for target, links in names.items():
        for link in links.split():
            (folder / link).parent.mkdir(parents=True, exist_ok=True)
            (folder / link).symlink_to(folder / target)
    return folder


@pytest.fixture
def environment(stand_ins, tmp_path, monkeypatch):
    """Works in an empty folder, with the stand-ins as the home and as the data sets' folder."""
    monkeypatch.chdir(tmp_path)
    places = {"HOME": stand_ins, "RVOXEL_DATA": stand_ins, "PWD": tmp_path}
    return {**os.environ, **{name: str(place) for name, place in places.items()}}
