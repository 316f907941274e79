"""Our points and times must be those of velodyne-decoder and of ouster-sdk.

It runs in .venv/decoders. Models and profiles of which there is no real capture get made-up ones.
"""

import json
import os
import re
import struct
import subprocess
from pathlib import Path

import dpkt
import numpy as np
import pytest
import velodyne_decoder as vd
from ouster.sdk import core, open_packet_source, open_source
from rosbags.rosbag2 import Reader

BIN = Path(os.environ.get("RVOXEL_BIN", Path(__file__).parents[2] / "build" / "bin"))
DATA = Path(os.environ.get("RVOXEL_TEST_DATA", "/nowhere")) / "packets"
IMU_SAMPLE = np.dtype([("time_ns", "<i8"), ("rate", "<f8", 3), ("acceleration", "<f8", 3)])
START_S = 1_700_000_000

needs_real_data = pytest.mark.skipif(not DATA.is_dir(), reason="RVOXEL_TEST_DATA is not set")


class Ours:
    """All of a recording, as tests/tools/export_frames writes it."""

    def __init__(self, path, folder, **settings):
        config = {"run": {"path": str(path)}, "input": {"keep_later_returns": True, **settings}}
        (folder / "run.cfg").write_text(json.dumps(config))
        export = BIN.parent / "tests" / "export_frames"
        subprocess.run([export, folder / "run.cfg", folder / "frames"], check=True)
        points, times_ns, imu = [], [], []
        with (folder / "frames").open("rb") as file:
            self.T_imu_lidar = np.fromfile(file, "<f8", 16).reshape(4, 4).T
            while (header := np.fromfile(file, "<i8", 4)).size:
                points.append(np.fromfile(file, "<f4", 4 * header[1]).reshape(-1, 4))
                times_s = np.fromfile(file, "<f4", header[2]).astype(float)
                times_ns.append(header[0] + np.rint(times_s * 1e9).astype(np.int64))
                imu.append(np.fromfile(file, IMU_SAMPLE, header[3]))
        self.points, self.times_ns, self.imu = map(np.concatenate, (points, times_ns, imu))


def assert_same(ours, points, times_ns):
    """Row by row, up to the piece of a turn that we leave out at the end."""
    count = len(ours.points)
    assert 0.9 * len(points) <= count <= len(points)
    miss_m = np.linalg.norm(ours.points[:, :3] - points[:count, :3], axis=1).max()
    miss_ms = np.abs(ours.times_ns - times_ns[:count]).max() / 1e6
    print(f"{count} of {len(points)} points: {1000 * miss_m:.3f} mm, {miss_ms:.4f} ms")
    assert miss_m < 0.01
    assert miss_ms < 0.1
    assert (ours.points[:, 3] == points[:count, 3]).all()


def write_capture(path, datagrams):
    """Raw IPv4, from rows of a time in microseconds, a port and a payload."""
    with path.open("wb") as file:
        file.write(struct.pack("<IHHQII", 0xA1B2C3D4, 2, 4, 0, 65535, 101))
        for time_us, port, payload in datagrams:
            size = 28 + len(payload)
            file.write(struct.pack("<4I", *divmod(time_us, 10**6), size, size))
            file.write(struct.pack(">BxH5xB2x4B4x", 0x45, size, 17, 10, 0, 0, 1))
            file.write(struct.pack(">3H2x", port, port, size - 20) + payload)
    return path


def decode_velodyne(packets, **config):
    """The points of (arrival in s, bytes) pairs, and their times after the first packet's stamp."""
    decoder = vd.ScanDecoder(
        vd.Config(min_range=0, max_range=1000, timestamp_first_packet=True, **config)
    )
    vector = vd.PacketVector(
        [vd.VelodynePacket(arrival_s, list(data)) for arrival_s, data in packets]
    )
    stamp, points = decoder.decode(vector)
    return (
        stamp,
        points,
        np.rint(points[:, vd.PointField.time].astype(float) * 1e9).astype(np.int64),
    )


def velodyne_packets_in(path):
    with path.open("rb") as file:
        return [(t, frame[42:]) for t, frame in dpkt.pcap.Reader(file) if len(frame) == 1248]


def with_stamp_as_arrival(packets):
    """velodyne-decoder spaces the packets by their arrival, with all its jitter."""
    return [(struct.unpack_from("<I", data, 1200)[0] / 1e6, data) for _, data in packets]


@needs_real_data
def test_a_vlp16_with_gps_is_in_utc(tmp_path):
    path = DATA / "velodyne/vlp16_with_gps.pcap"
    packets = velodyne_packets_in(path)
    _, points, times_ns = decode_velodyne(with_stamp_as_arrival(packets))
    start_ns = round(decode_velodyne(packets[:2])[0].device * 1e9)
    assert_same(Ours(path, tmp_path), points, start_ns + times_ns)


@needs_real_data
def test_a_vlp16_with_the_number_of_an_hdl32e_is_a_vlp16(tmp_path):
    path = DATA / "velodyne/doubtful_model.pcap"
    packets = [(t, data[:-1] + b"\x22") for t, data in velodyne_packets_in(path)]
    _, points, times_ns = decode_velodyne(with_stamp_as_arrival(packets))
    assert_on_recorders_clock(Ours(path, tmp_path), packets, points, times_ns)


def assert_on_recorders_clock(ours, packets, points, times_ns):
    """The packet that was delayed least ties the sensor's clock to the recorder's."""
    stamps_s = np.array([t for t, _ in with_stamp_as_arrival(packets[:64])])
    start_s = (np.array([t for t, _ in packets[:64]]) - stamps_s + stamps_s[0]).min()
    assert_same(ours, points, round(start_s * 1e9) + times_ns)


def cut_at_leaps(packets):
    """Makes two of a packet that spans the sensor's blind sector, each filled up without returns.

    velodyne-decoder takes that leap for speed, and misplaces such a packet's points by up to 10°.
    """
    block = np.dtype([("flag", "<u2"), ("azimuth", "<u2"), ("echoes", "u1", 96)])
    for (arrival_s, data), (_, following) in zip(packets, [*packets[1:], (0, None)], strict=True):
        blocks = np.frombuffer(data, block, 12)
        steps = np.diff(blocks["azimuth"].astype(int)) % 36_000
        if steps.max() < 100:
            yield arrival_s, data
            continue
        leap, step = steps.argmax() + 1, steps[steps < 100].mean()
        before, after = blocks.copy(), blocks.copy()
        before["echoes"][leap:] = after["echoes"][:leap] = 0
        before["azimuth"][leap:] = blocks["azimuth"][leap - 1] + np.rint(
            step * np.arange(1, 13 - leap)
        )
        after["azimuth"][:leap] = blocks["azimuth"][leap] - np.rint(step * np.arange(leap, 0, -1))
        yield arrival_s, before.tobytes() + data[1200:]
        if following:
            stamp_us = struct.unpack_from("<I", following, 1200)[0] - round(12 * 55.296)
            yield arrival_s, after.tobytes() + struct.pack("<I", stamp_us) + data[1204:]


@needs_real_data
def test_a_bag_of_vlp32c_packets(tmp_path):
    packets = []
    with Reader(DATA / "velodyne/vlp32_bag") as bag:
        for _, _, message in bag.messages():
            # In CDR, packets of a stamp and 1206 bytes are padded to 1216, but for the last.
            for at in range(36, len(message), 1216):
                seconds, nanoseconds = struct.unpack_from("<II", message, at)
                packets.append((seconds + nanoseconds / 1e9, message[at + 8 : at + 1214]))
    _, points, times_ns = decode_velodyne(with_stamp_as_arrival(cut_at_leaps(packets)))
    assert_on_recorders_clock(
        Ours(DATA / "velodyne/vlp32_bag", tmp_path), packets, points, times_ns
    )


# The model, its number, its banks of 32 channels, its returns, and a firing's time in µs.
MADE_UP_VELODYNES = [
    ("VLP16", 0x22, 1, 2, 110.592),
    ("PuckHiRes", 0x24, 1, 1, 110.592),
    ("VLP32C", 0x28, 1, 2, 55.296),
    ("HDL32E", 0x21, 1, 1, 46.08),
    ("HDL32E", 0x21, 1, 2, 46.08),
    ("HDL64E_S2", 0, 2, 1, 48),
    ("HDL64E_S3", 0, 2, 2, 57.6),
    ("VLS128", 0xA1, 4, 1, 57.8),
    ("VLS128", 0xA1, 4, 2, 57.8),
]


def made_up_velodyne_packets(number, banks, returns, firing_us):
    """Three quarters of a turn at 10 Hz. Within a firing, each echo has its own intensity."""
    random = np.random.default_rng(1)
    blocks = banks * returns
    firings = 12 // blocks
    packets = []
    for first in range(0, int(75_000 / firing_us), firings):
        data = b""
        for block in range(firings * blocks):
            bank = block % banks if banks == 2 else block % blocks // returns
            azimuth = round(30_000 + (first + block // blocks) * firing_us * 0.36) % 36_000
            echoes = np.zeros(32, [("distance", "<u2"), ("intensity", "u1")])
            echoes["distance"] = (
                2 * random.integers(500, 5000, 32) + block % blocks // (2 if banks == 2 else 1) % 2
            )
            if first == 0:  # velodyne-decoder learns a VLS-128's speed only from the second packet.
                echoes["distance"] = 0
            echoes["intensity"] = 32 * (block % blocks) + np.arange(32)
            data += struct.pack("<HH", 0xEEFF - 0x1100 * bank, azimuth) + echoes.tobytes()
        time_us = START_S * 10**6 + round(first * firing_us)
        tail = struct.pack("<IBB", time_us % (3600 * 10**6), 0x35 + 2 * returns, number)
        packets.append((time_us, data.ljust(1200, b"\0") + tail))
    return packets


@pytest.mark.parametrize(("name", "number", "banks", "returns", "firing_us"), MADE_UP_VELODYNES)
def test_a_made_up_velodyne(tmp_path, name, number, banks, returns, firing_us):
    packets = made_up_velodyne_packets(number, banks, returns, firing_us)
    path = write_capture(tmp_path / "a.pcap", [(t, 2368, data) for t, data in packets])
    config = {"model": getattr(vd.Model, name)}
    if banks > 1:
        files = Path(vd.__file__).parent / "calibrations"
        text = (files / ("HDL-64E_S3-xiesc.yml" if banks == 2 else "Alpha Prime.yml")).read_text()
        # We do not correct an HDL-64E's intensities.
        text = re.sub(
            r"(focal_slope|min_intensity): .*",
            r"\1: 0",
            re.sub(r"max_intensity: .*", "max_intensity: 255", text),
        )
        (tmp_path / "a.yaml").write_text(text)
        config["calibration"] = vd.Calibration.from_string(text)
    _, points, times_ns = decode_velodyne(with_stamp_as_arrival(packets), **config)
    ours = Ours(path, tmp_path)

    # The two order a firing's echoes differently.
    order = np.argsort(ours.points[:, 3], kind="stable")
    ours.points, ours.times_ns = ours.points[order], ours.times_ns[order]
    order = np.argsort(points[:, 3], kind="stable")
    assert len(points) == len(ours.points)
    assert_same(ours, points[order], START_S * 10**9 + times_ns[order])


def ouster_points(frames, info):
    """Column by column, and a pixel's returns together."""
    to_xyz = core.XYZLut(info)
    points, times_ns = [], []
    for frame in frames:
        echoes = [suffix for suffix in ("", "2") if frame.has_field("RANGE" + suffix)]
        ranges = np.stack([frame.field("RANGE" + suffix).T for suffix in echoes], -1)
        rows = [
            np.dstack([to_xyz(frame.field("RANGE" + s)), frame.field("REFLECTIVITY" + s)]).swapaxes(
                0, 1
            )
            for s in echoes
        ]
        points.append(np.stack(rows, 2)[ranges > 0])
        times_ns.append(np.broadcast_to(frame.timestamp[:, None, None], ranges.shape)[ranges > 0])
    return np.concatenate(points), np.concatenate(times_ns).astype(np.int64)


def assert_same_as_sdk(path, metadata, folder):
    options = {"meta": [str(metadata)]} if metadata else {}
    source = open_source(str(path), **options)
    info = source.sensor_info[0]
    points, times_ns = ouster_points((frames[0] for frames in source), info)
    ours = Ours(path, folder)
    assert len(ours.points) == len(points)
    assert_same(ours, points, times_ns)

    packets = [
        p for _, p in open_packet_source(str(path), **options) if isinstance(p, core.ImuPacket)
    ]
    count = len(ours.imu)
    if not packets:
        assert count == 0
        return
    rates, forces = (
        np.concatenate([getattr(p, name)() for p in packets]) for name in ("gyro", "accel")
    )
    is_legacy = info.format.udp_profile_imu == core.UDPProfileIMU.LEGACY
    stamps_ns = np.hstack([p.gyro_ts() if is_legacy else p.timestamp() for p in packets])
    assert count >= np.count_nonzero(stamps_ns <= times_ns.max()) > 0
    assert (ours.imu["time_ns"] == stamps_ns[:count]).all()
    assert np.allclose(ours.imu["rate"], rates[:count], atol=1e-6)
    assert np.allclose(ours.imu["acceleration"], forces[:count], atol=1e-5)
    T_sensor_imu = np.linalg.inv(ours.T_imu_lidar)
    assert np.allclose(1000 * T_sensor_imu[:3, 3], info.imu_to_sensor_transform[:3, 3])


@needs_real_data
@pytest.mark.parametrize(
    "name",
    [
        "OS-0-128-U1_v2.3.0_1024x10.pcap",
        "OS-0-32-U1_v2.2.0_1024x10.pcap",
        "OS-1-128_767798045_1024x10_20230712_120049.pcap",
        "OS-1-128_v2.3.0_1024x10_lb_n3.pcap",
        "OS-1-32-G_v2.1.1_1024x10.pcap",
        "512x10_raw.bag",
    ],
)
def test_a_real_ouster(tmp_path, name):
    path = DATA / "ouster" / name
    metadata = path.with_name(path.stem.removesuffix("_lb_n3") + ".json")
    assert_same_as_sdk(path, metadata if metadata.exists() else None, tmp_path)


def test_the_simulators_ouster(tmp_path):
    flags = ["--sensor", "os16", "--format", "pcap", "--scans", "2", "--out", tmp_path]
    subprocess.run([BIN / "rvoxel_sim", *flags], check=True)
    assert_same_as_sdk(tmp_path / "data.pcap", tmp_path / "data.json", tmp_path)


@pytest.mark.parametrize(
    "profile",
    sorted(set(core.UDPProfileLidar.__members__) - {"UNKNOWN", "OFF", "LEGACY", "FIVE_WORD_PIXEL"}),
)
def test_a_made_up_ouster_with_random_pixels_and_the_newer_imu(tmp_path, profile):
    random = np.random.default_rng(1)
    info = core.SensorInfo.from_default(core.LidarMode("512x10"))
    info.format.udp_profile_lidar = info.config.udp_profile_lidar = (
        core.UDPProfileLidar.__members__[profile]
    )
    info.format.udp_profile_imu = info.config.udp_profile_imu = (
        core.UDPProfileIMU.ACCEL32_GYRO32_NMEA
    )
    info.format.imu_measurements_per_packet = info.format.imu_packets_per_frame = 8
    info.config.udp_port_lidar, info.config.udp_port_imu = 7502, 7503
    info.beam_to_lidar_transform = np.array(
        [[1, 0, 0, 20], [0, 1, 0, 0], [0, 0, 1, 7], [0, 0, 0, 1.0]]
    )
    info.sn = info.init_id = 0
    (tmp_path / "a.json").write_text(info.to_json_string())
    pixel_bytes = core.PacketFormat(core.SensorInfo(info.to_json_string())).col_size - 12

    datagrams = []
    for first in range(0, 512, 16):
        stamps_ns = [10**12 + column * 10**8 // 512 for column in range(first, first + 16)]
        columns = (
            struct.pack("<QHH", t, first + i, 1) + random.bytes(pixel_bytes)
            for i, t in enumerate(stamps_ns)
        )
        datagrams.append(
            (stamps_ns[-1] // 1000, 7502, b"\1".ljust(32, b"\0") + b"".join(columns) + bytes(32))
        )
        if first % 64 == 0:
            samples = (
                struct.pack(
                    "<QHH6f",
                    stamps_ns[0] + i * 10**8 // 64,
                    first + 8 * i,
                    1,
                    *random.normal([0, 0, 9.8, 0, 0, 0], 0.1),
                )
                for i in range(8)
            )
            datagrams.append(
                (
                    stamps_ns[-1] // 1000,
                    7503,
                    b"\2".ljust(132, b"\0") + b"".join(samples) + bytes(32),
                )
            )
    assert_same_as_sdk(write_capture(tmp_path / "a.pcap", datagrams), tmp_path / "a.json", tmp_path)
