"""Turns a simulated scan into the message that each LiDAR driver would publish for it."""

from dataclasses import dataclass

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

POINT_FIELD_TYPES = {"u1": 2, "u2": 4, "u4": 6, "f4": 7, "f8": 8}
XYZ = [("x", "<f4"), ("y", "<f4"), ("z", "<f4")]
LIVOX_POINT = (
    "uint32 offset_time\nfloat32 x\nfloat32 y\nfloat32 z\nuint8 reflectivity\nuint8 tag\nuint8 line"
)
LIVOX_MESSAGE = (
    "std_msgs/Header header\nuint64 timebase\nuint32 point_num\nuint8 lidar_id\nuint8[3] rsvd\n"
    "CustomPoint[] points"
)


@dataclass
class Scan:
    start_ns: int
    points: np.ndarray  # x, y, z, intensity, and t in ns from start_ns.

    @property
    def end_ns(self):
        return self.start_ns + int(self.points["t"].max())


class Messages:
    """Builds and serialises the messages of ROS 1 or ROS 2."""

    def __init__(self, ros1):
        self.ros1 = ros1
        self.store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
        for package in ["livox_ros_driver", "livox_ros_driver2"]:
            for name, text in [("CustomPoint", LIVOX_POINT), ("CustomMsg", LIVOX_MESSAGE)]:
                self.store.register(get_types_from_msg(text, f"{package}/msg/{name}"))

    def make(self, name, *fields):
        return self.store.types[name.replace("/", "/msg/")](*fields)

    def serialize(self, message):
        write = self.store.serialize_ros1 if self.ros1 else self.store.serialize_cdr
        return bytes(write(message, message.__msgtype__))

    def header(self, time_ns):
        stamp = self.make("builtin_interfaces/Time", *divmod(time_ns, 10**9))
        return self.make("std_msgs/Header", *([0] if self.ros1 else []), stamp, "sensor")

    def imu(self, time_ns, rate, acceleration):
        unknown = np.zeros(9)
        return self.make(
            "sensor_msgs/Imu",
            self.header(time_ns),
            *(self.make("geometry_msgs/Quaternion", 0, 0, 0, 1), unknown),
            *(self.make("geometry_msgs/Vector3", *rate), unknown),
            *(self.make("geometry_msgs/Vector3", *acceleration), unknown),
        )

    def cloud(self, scan, stamp_ns, more_fields, time_field, times):
        """A PointCloud2 of x, y, z and more fields; those named "_..." are padding."""
        points = np.zeros(len(scan.points), XYZ + more_fields)
        for axis in "xyz":
            points[axis] = scan.points[axis]
        points[time_field] = times
        fields = [
            self.make("sensor_msgs/PointField", name, offset, POINT_FIELD_TYPES[kind.str[1:]], 1)
            for name, (kind, offset) in points.dtype.fields.items()
            if not name.startswith("_")
        ]
        return self.make(
            "sensor_msgs/PointCloud2",
            *(self.header(stamp_ns), 1, len(points), fields, False),
            *(points.itemsize, points.nbytes, points.view(np.uint8), False),
        )


def velodyne(messages, scan, stamp_ns):
    fields = [("intensity", "<f4"), ("ring", "<u2"), ("time", "<f4")]
    times_s = (scan.points["t"].astype(np.int64) + (scan.start_ns - stamp_ns)) / 1e9
    return messages.cloud(scan, stamp_ns, fields, "time", times_s)


def ouster(messages, scan):
    fields = [("_0", "V4"), ("intensity", "<f4"), ("t", "<u4"), ("reflectivity", "<u2")]
    fields += [("ring", "<u2"), ("ambient", "<u2"), ("_1", "V2"), ("range", "<u4"), ("_2", "V12")]
    return messages.cloud(scan, scan.start_ns, fields, "t", scan.points["t"])


def absolute_seconds(messages, scan, stamp_ns):
    fields = [("intensity", "<f4"), ("ring", "<u2"), ("timestamp", "<f8")]
    seconds, nanoseconds = divmod(scan.start_ns, 10**9)
    times_s = seconds + (nanoseconds + scan.points["t"].astype(np.int64)) / 1e9
    return messages.cloud(scan, stamp_ns, fields, "timestamp", times_s)


def livox_cloud(messages, scan):
    fields = [("intensity", "<f4"), ("tag", "u1"), ("line", "u1"), ("timestamp", "<f8")]
    times_ns = scan.start_ns + scan.points["t"].astype(np.int64)
    return messages.cloud(scan, scan.start_ns, fields, "timestamp", times_ns)


def livox_custom(messages, scan, package, timebase_ns):
    point = messages.store.types[f"{package}/msg/CustomPoint"]
    points = [point(t, x, y, z, int(i), 0, 0) for x, y, z, i, t in scan.points.tolist()]
    return messages.make(
        f"{package}/CustomMsg",
        *(messages.header(scan.start_ns), timebase_ns, len(points), 0),
        *(np.zeros(3, np.uint8), points),
    )


DRIVERS = {
    "velodyne-end": lambda m, scan: velodyne(m, scan, scan.end_ns),
    "velodyne-start": lambda m, scan: velodyne(m, scan, scan.start_ns),
    "ouster": ouster,
    "hesai": lambda m, scan: absolute_seconds(m, scan, scan.start_ns),
    "robosense": lambda m, scan: absolute_seconds(m, scan, scan.end_ns),
    "livox-cloud": livox_cloud,
    # Its time base counts from power-on here, which is another clock than the header's.
    "livox-custom-1": lambda m, scan: livox_custom(
        m, scan, "livox_ros_driver", scan.start_ns - 1_699_999_000 * 10**9
    ),
    "livox-custom-2": lambda m, scan: livox_custom(m, scan, "livox_ros_driver2", scan.start_ns),
}
