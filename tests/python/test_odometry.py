import numpy as np
import pytest

import rvoxel


@pytest.fixture(scope="module")
def frames(walk):
    return list(rvoxel.read(walk / "data.bag"))


def test_reading_and_processing_gives_the_runs_poses(walk, frames):
    odometry = rvoxel.Odometry(config=walk / "config.json")
    poses = []
    for frame in frames:
        for sample in frame.imu:
            odometry.add_imu(*sample)
        scan = odometry.process(frame.points, frame.time_ns, frame.point_times_s)
        poses.append(scan.T_world_lidar)
    whole = rvoxel.run(walk / "data.bag", config=walk / "config.json")
    np.testing.assert_array_equal(poses, whole.poses)
    np.testing.assert_array_equal(scan.covariance, whole.scans[-1].covariance)


def test_reading_gives_the_points_that_rosbags_finds(walk, frames):
    from rosbags.highlevel import AnyReader

    with AnyReader([walk / "data.bag"]) as bag:
        clouds = [c for c in bag.connections if c.msgtype.endswith("PointCloud2")]
        connection, _, raw = next(bag.messages(clouds))
        cloud = bag.deserialize(raw, connection.msgtype)
    xyz = cloud.data.reshape(-1, cloud.point_step)[:, :12].copy().view("<f4")

    def returns(points):
        return points[np.isfinite(points).all(axis=1) & points.any(axis=1)]

    np.testing.assert_array_equal(returns(frames[0].points[:, :3]), returns(xyz))
    assert len(frames) == 40
    assert len(list(rvoxel.read(walk / "data.bag", settings={"run.max_scans": 3}))) == 3


def test_point_times_from_0_to_1_are_a_finding_and_one_warning(frames):
    odometry = rvoxel.Odometry()
    with pytest.warns(rvoxel.ResultWarning, match="shares of the sweep") as caught:
        for frame in frames[:5]:
            odometry.process(frame.points, frame.time_ns, 1 + 10 * frame.point_times_s)
    assert len(caught) == 1
    (finding,) = odometry.findings
    assert finding.kind == "point_times"
    assert (finding.first_ns, finding.last_ns) == (frames[1].time_ns, frames[4].time_ns)


def last_pose(frames, convert):
    odometry = rvoxel.Odometry()
    scans = [odometry.process(convert(f.points), time_ns=f.time_ns) for f in frames[-3:]]
    return scans[-1].T_world_lidar


def in_packed_records(points):
    records = np.zeros(len(points), [("ring", "u1"), ("xyz", "<f4", 3)])
    records["xyz"] = points[:, :3]
    return records["xyz"]


@pytest.mark.parametrize(
    "convert",
    [
        lambda points: points[:, :3],
        lambda points: points.astype(np.float64),
        lambda points: points.astype(np.longdouble),
        lambda points: points.astype(">f4"),
        lambda points: points[::-1].copy()[::-1],
        lambda points: np.frombuffer(points.tobytes(), np.float32).reshape(-1, 4),
        lambda points: points.tolist(),
        np.asfortranarray,
        in_packed_records,
    ],
)
def test_every_layout_of_the_same_points_gives_the_same_pose(frames, convert):
    np.testing.assert_array_equal(last_pose(frames, convert), last_pose(frames, lambda p: p))


POINTS = np.ones((5, 3))


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((POINTS.T, 2), rvoxel.InputError, r"\(N, 3\) or \(N, 4\), not \(3, 5\)"),
        ((POINTS[0], 2), rvoxel.InputError, "shape"),
        (([[1.0, 2.0, 3.0], [1.0]], 2), rvoxel.InputError, "differ in length"),
        ((POINTS.astype(int), 2), TypeError, "floats"),
        ((np.ma.masked_equal(POINTS, 1), 2), rvoxel.InputError, "masked"),
        ((None, 2), TypeError, "floats"),
        ((POINTS, 2.5), TypeError, "integer"),
        ((POINTS, 10**30), rvoxel.InputError, "too large"),
        ((POINTS, 1), rvoxel.InputError, "later"),
        ((POINTS, 2, np.zeros(4)), rvoxel.InputError, r"\(5,\)"),
        ((POINTS, 2, np.full(5, 1.7e9)), rvoxel.InputError, "minus time_ns"),
    ],
)
def test_a_wrong_scan_is_named_and_changes_nothing(frames, arguments, error, words):
    odometry = rvoxel.Odometry()
    odometry.process(frames[0].points, time_ns=1)
    with pytest.raises(error, match=words):
        odometry.process(*arguments)
    assert odometry.process(frames[0].points, time_ns=2).tracking == "good"


def test_an_empty_scan_is_not_good():
    assert rvoxel.Odometry().process(np.empty((0, 3)), time_ns=0).doubt == "few_points"


def test_an_imu_needs_three_finite_numbers_and_an_extrinsic():
    odometry = rvoxel.Odometry()
    with pytest.raises(rvoxel.InputError, match="angular_rate"):
        odometry.add_imu(0, [0, 0], [0, 0, 9.8])
    with pytest.raises(rvoxel.InputError, match="acceleration"):
        odometry.add_imu(0, [0, 0, 0], [0, 0, np.nan])
    with pytest.warns(rvoxel.ResultWarning, match="T_imu_lidar"):
        odometry.add_imu(0, [0, 0, 0], [0, 0, 9.8])
