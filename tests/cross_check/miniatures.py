"""Small copies of the paper's data sets, with the names, topics and ground truth of the downloads.

A robot drives a bend through a hall for 1.5 s. The offsets below are those that the data sets
publish; none is read from rvoxel's presets.
"""

from dataclasses import dataclass

import numpy as np
from containers import Record, ros1_bag
from drivers import XYZ, Messages, Scan, livox_custom, ouster, velodyne
from scipy.spatial.transform import Rotation

SCANS = 16
PERIOD_NS = 10**8
START_NS = 1_628_000_000 * 10**9
HALL_M = np.array([[-7.3, -5.6, -1.7], [9.1, 6.4, 2.9]])
ROOM_M = np.array([[-1.3, -1.2, -0.7], [2.2, 1.4, 0.8]])  # Dense enough for M3DGR's small voxels.
AVIA_IN_IMU_M = [0.04165, 0.02326, -0.0284]
MESSAGES = Messages(ros1=True)


def lidar_pose(time_s):
    """At rest for the first 0.4 s."""
    moved = np.maximum(np.asarray(time_s, float) - 0.4, 0) ** 3
    turn = Rotation.from_euler("ZYX", np.multiply.outer(moved, [0.4, 0.05, -0.04]))
    return turn, np.multiply.outer(moved, [0.6, 0, 0.05]) + np.multiply.outer(moved**2, [0, 0.1, 0])


def place_of(arm_m, time_s):
    turn, position = lidar_pose(time_s)
    return position + turn.apply(arm_m)


def scan_of(number, duration_ns=PERIOD_NS, walls_m=HALL_M):
    """The scan whose last point is measured `number` periods after the start."""
    random = np.random.default_rng(number)
    points = np.zeros(6000, [*XYZ, ("intensity", "<f4"), ("t", "<u4")])
    points["t"] = np.linspace(0, duration_ns, len(points))
    start_ns = number * PERIOD_NS - duration_ns
    turn, position = lidar_pose((start_ns + points["t"].astype(np.int64)) / 1e9)
    rays = random.normal(size=(len(points), 3)) * [1, 1, 0.25]
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    world = turn.apply(rays)
    reach = ((np.where(world > 0, walls_m[1], walls_m[0]) - position) / world).min(axis=1)
    points["x"], points["y"], points["z"] = rays.T * random.normal(reach, 0.005)
    return Scan(START_NS + start_ns, points)


def record(topic, time_ns, message):
    return Record(time_ns, topic, message.__msgtype__, MESSAGES.serialize(message))


def imu_records(topic, lidar_in_imu_m, unit_m_s2=1.0):
    step_s = 1e-3
    records = []
    for time_ns in range(-2 * PERIOD_NS, SCANS * PERIOD_NS, 5_000_000):
        times_s = time_ns / 1e9 + step_s * np.array([-1, 0, 1])
        turns, _ = lidar_pose(times_s)
        before, here, after = place_of(-np.array(lidar_in_imu_m), times_s)
        force = turns[1].inv().apply((before - 2 * here + after) / step_s**2 + [0, 0, 9.80665])
        rate = (turns[0].inv() * turns[2]).as_rotvec() / (2 * step_s)
        message = MESSAGES.imu(START_NS + time_ns, rate, force / unit_m_s2)
        records.append(record(topic, START_NS + time_ns, message))
    return records


def write_bag(path, records):
    path.parent.mkdir(parents=True, exist_ok=True)
    ros1_bag(path.parent, MESSAGES.store, sorted(records), name=path.name)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def table(*columns):
    return "".join(" ".join(f"{v:.9f}" for v in row) + "\n" for row in np.column_stack(columns))


def samples_s(rate_hz):
    """Times that are not in step with the scans."""
    return np.arange(-0.233, SCANS / 10 + 0.1, 1 / rate_hz)


def tum(times_s, positions, quaternions):
    return table(START_NS / 1e9 + times_s, positions, quaternions)


@dataclass
class Miniatures:
    root: object

    def add_true_poses(self, sequence):
        times_s = np.arange(SCANS) / 10
        turn, position = lidar_pose(times_s)
        write(self.root / "true" / f"{sequence}.tum", tum(times_s, position, turn.as_quat()))

    def kitti(self):
        T_camera_lidar = np.array(
            [[0, -1, 0, 0], [0, 0, -1, -0.07], [1, 0, 0, -0.33], [0, 0, 0, 1]]
        )
        times_s = np.arange(SCANS) / 10
        poses = np.tile(np.eye(4), (SCANS, 1, 1))
        turn, poses[:, :3, 3] = lidar_pose(times_s)
        poses[:, :3, :3] = turn.as_matrix()
        camera = T_camera_lidar @ poses @ np.linalg.inv(T_camera_lidar)
        scans = [scan_of(i, 0).points[["x", "y", "z", "intensity"]].tolist() for i in range(SCANS)]
        root = self.root / "kitti" / "dataset"
        for name in (f"{number:02}" for number in range(12)):
            folder = root / "sequences" / name
            write(folder / "calib.txt", "Tr: " + table(T_camera_lidar[:3].reshape(1, 12)))
            write(folder / "times.txt", "".join(f"{t:e}\n" for t in times_s))
            (folder / "velodyne").mkdir()
            for i, points in enumerate(scans):
                np.array(points, "<f4").tofile(folder / "velodyne" / f"{i:06}.bin")
            write(self.root / "true" / f"{name}.tum", table(poses[:, :3].reshape(-1, 12)))
            if name != "11":
                write(root / "poses" / f"{name}.txt", table(camera[:, :3].reshape(-1, 12)))

    def m2dgr(self):
        records = imu_records("/handsfree/imu", [0.27255, -0.00053, 0.17954])
        records += imu_records("/camera/imu", [0, 0, 0])[:5]
        for scan in map(scan_of, range(SCANS)):
            records.append(
                record("/velodyne_points", scan.end_ns, velodyne(MESSAGES, scan, scan.end_ns))
            )
        ins_s, prism_s, markers_s = samples_s(100), samples_s(7), samples_s(50)
        # The INS gives Earth-centred positions, beside rotations in the local level frame.
        earth = Rotation.from_euler("ZX", [90 + 121.44, 90 - 31.03], degrees=True)
        ins_m = earth.apply(place_of([0.15905, 0.00067, -0.16824], ins_s))
        ins = tum(
            ins_s,
            ins_m + np.array([-2853421.75, 4667371.48, 3268405.07]),
            lidar_pose(ins_s)[0].as_quat(),
        )
        prism_m = place_of([-0.21374, 0.00146, 0.68356], prism_s)
        turn, markers_m = lidar_pose(markers_s)
        truths = {f"street_{n:02}": ins for n in (1, 2, 3, 4, 10)} | {
            "rotation_01": ins,
            "hall_03": tum(prism_s, prism_m, np.zeros((len(prism_s), 4))),
            "room_01": tum(markers_s, markers_m, np.roll(turn.as_quat(), 1, axis=1)),
        }
        for name, text in truths.items():
            write_bag(self.root / "m2dgr" / "sequences" / f"{name}.bag", records)
            write(self.root / "m2dgr" / "GT" / f"{name}.txt", text)
            self.add_true_poses(name)

    def ntu_viral(self):
        records = imu_records("/imu/imu", [-0.05, 0, 0.055])
        records += imu_records("/os1_cloud_node1/imu", [0, 0, 0])[:5]
        for number in range(SCANS):
            scan = scan_of(number)
            # The stamp is that of the scan's end, and two of them jitter.
            late_ns = PERIOD_NS - (30_000_000 if number in (4, SCANS - 5) else 0)
            cloud = ouster(MESSAGES, Scan(scan.start_ns + late_ns, scan.points))
            records += [record(f"/os1_cloud_node{n}/points", scan.end_ns, cloud) for n in (1, 2)]
        arm_m = np.array([-0.293656, -0.012288, -0.273095]) - [-0.05, 0, 0.055]
        leica = []
        csv = "%time,field.header.seq,field.header.stamp,"
        csv += ",".join(f"field.pose.position.{axis}" for axis in "xyz") + ","
        csv += ",".join(f"field.pose.orientation.{axis}" for axis in "xyzw") + "\n"
        for time_s in samples_s(20):
            time_ns, prism_m = START_NS + round(time_s * 1e9), place_of(arm_m, time_s)
            pose = MESSAGES.make(
                "geometry_msgs/Pose",
                MESSAGES.make("geometry_msgs/Point", *prism_m),
                MESSAGES.make("geometry_msgs/Quaternion", 0, 0, 0, 1),
            )
            message = MESSAGES.make("geometry_msgs/PoseStamped", MESSAGES.header(time_ns), pose)
            leica.append(record("/leica/pose/relative", time_ns, message))
            csv += 2 * f"{time_ns},0,{time_ns},{','.join(map(str, prism_m))},0.0,0.0,0.0,1.0\n"
        root = self.root / "ntu-viral"
        write_bag(root / "spms_03" / "spms_03.bag", records + leica)
        write_bag(root / "rtp_01" / "rtp_01.bag", records)
        write(root / "ntuviral_gt-master" / "rtp_01" / "ground_truth.csv", csv)
        self.add_true_poses("spms_03")
        self.add_true_poses("rtp_01")

    @staticmethod
    def livox_records(prefix, walls_m=HALL_M):
        records = imu_records(f"{prefix}/imu", AVIA_IN_IMU_M, unit_m_s2=9.80665)
        for number in range(SCANS):
            scan = scan_of(number, walls_m=walls_m)
            cloud = livox_custom(MESSAGES, scan, "livox_ros_driver", scan.start_ns)
            records.append(record(f"{prefix}/lidar", scan.end_ns, cloud))
        return records

    def m3dgr(self):
        records = self.livox_records("/livox/avia", ROOM_M) + self.livox_records("/livox/mid360")
        turn, position = lidar_pose((SCANS - 1) / 10)
        ends = f"\n{table(turn.as_matrix())}\n{table(position)}\nbag_time: 1s"
        times_s = samples_s(15)
        turn, position = lidar_pose(times_s)
        for name, file, text in [
            ("Corridor01", "GTCorridor01.txt", ends),
            ("Corridor02", "GTCorridor02.txt", ends),
            ("Grass01", "Grass01_fixed.txt", tum(times_s, position, turn.as_quat())),
        ]:
            write_bag(self.root / "m3dgr" / f"{name}.bag", records)
            write(self.root / "m3dgr" / file, text)
            self.add_true_poses(name)

    def avia(self):
        records = self.livox_records("/livox")
        for number in range(1, 5):
            write_bag(self.root / "avia" / f"avia{number}.bag", records)
            self.add_true_poses(f"avia{number}")


def lay_out(root):
    """Fills a data root. `true/SEQUENCE.tum` holds the LiDAR's poses from a perfect system."""
    sets = Miniatures(root)
    for add in (sets.kitti, sets.m2dgr, sets.ntu_viral, sets.m3dgr, sets.avia):
        add()
    return root
