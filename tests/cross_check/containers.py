"""Writes records into every kind of bag, with the rosbags and mcap packages."""

from functools import partial
from typing import NamedTuple

from mcap import writer as mcap
from rosbags import rosbag1, rosbag2


class Record(NamedTuple):
    received_ns: int
    topic: str
    type: str
    data: bytes


def fill(writer, store, records):
    with writer:
        connections = {
            topic: writer.add_connection(topic, kind, typestore=store)
            for topic, kind in {record.topic: record.type for record in records}.items()
        }
        for record in records:
            writer.write(connections[record.topic], record.received_ns, record.data)


def ros1_bag(folder, store, records, compression=None, name="recording.bag"):
    writer = rosbag1.Writer(folder / name)
    if compression:
        writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    fill(writer, store, records)
    return folder / name


def split_ros1_bag(folder, store, records):
    middle = len(records) // 2
    ros1_bag(folder, store, records[:middle], name="recording_0.bag")
    ros1_bag(folder, store, records[middle:], name="recording_1.bag")
    return folder


def ros2_bag(folder, store, records, storage, compression=None):
    writer = rosbag2.Writer(
        folder / "bag", version=9, storage_plugin=rosbag2.StoragePlugin[storage]
    )
    if compression:
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    fill(writer, store, records)
    return folder / "bag"


def mcap_file(folder, store, records, ros1=False, compression="NONE", chunked=True):
    path = folder / "recording.mcap"
    with path.open("wb") as file:
        writer = mcap.Writer(
            file,
            compression=mcap.CompressionType[compression],
            use_chunking=chunked,
            enable_data_crcs=True,
        )
        writer.start(profile="ros1" if ros1 else "ros2")
        channels = {}
        for topic, kind in {record.topic: record.type for record in records}.items():
            definition, _ = store.generate_msgdef(kind, ros_version=1 if ros1 else 2)
            schema = writer.register_schema(
                kind.replace("/msg/", "/") if ros1 else kind,
                "ros1msg" if ros1 else "ros2msg",
                definition.encode(),
            )
            channels[topic] = writer.register_channel(topic, "ros1" if ros1 else "cdr", schema)
        for time_ns, topic, _, data in records:
            writer.add_message(channels[topic], log_time=time_ns, data=data, publish_time=time_ns)
        writer.finish()
    return path


# Each returns the path to give to rvoxel_run. Those named "ros1..." hold ROS 1 messages.
CONTAINERS = {
    "ros1": ros1_bag,
    "ros1-bz2": partial(ros1_bag, compression="BZ2"),
    "ros1-lz4": partial(ros1_bag, compression="LZ4"),
    "ros1-split": split_ros1_bag,
    "ros1-mcap": partial(mcap_file, ros1=True),
    "sqlite": partial(ros2_bag, storage="SQLITE3"),
    "sqlite-zstd-file": partial(ros2_bag, storage="SQLITE3", compression="FILE"),
    "sqlite-zstd-message": partial(ros2_bag, storage="SQLITE3", compression="MESSAGE"),
    "mcap-folder": partial(ros2_bag, storage="MCAP"),
    "mcap-zstd": partial(mcap_file, compression="ZSTD"),
    "mcap-lz4": partial(mcap_file, compression="LZ4"),
    "mcap-unchunked": partial(mcap_file, chunked=False),
}
