"""Two simulated recordings become one clean LAS, as the manual has it."""

import laspy
import numpy as np
import pytest

import rvoxel


def run(folder, **arguments):
    return rvoxel.run(folder / "data.bag", config=folder / "config.json", **arguments)


def true_positions(folder, result):
    rows = np.loadtxt(folder / "ground_truth.tum")
    return np.stack([np.interp(result.times_ns / 1e9, rows[:, 0], x) for x in rows.T[1:4]], 1)


@pytest.fixture(scope="module")
def site(tmp_path_factory, call):
    """The walks `first` and `second` share a campus but not a sensor. `other` is elsewhere."""
    folder = tmp_path_factory.mktemp("site")
    for name, scene, sensor in (
        ("first", "campus", "os16"),
        ("second", "campus", "vlp16"),
        ("other", "corridor", "os16"),
    ):
        flags = ["--scene", scene, "--sensor", sensor, "--scans", 30 if name == "other" else 120]
        call("rvoxel_sim", *flags, "--format", "bag", "--out", folder / name)
    maps = [folder / "site.rvmap", folder / "first.las"]
    return folder, run(folder / "first", level=True, save_map=maps)


def error_m(folder, first, second):
    """Of the second walk, by the alignment of the first alone."""
    ours, truth = first.poses[:, :3, 3], true_positions(folder / "first", first)
    # Both frames are level, so a turn about z aligns them.
    a, b = ((p - p.mean(0))[:, :2] @ [1, 1j] for p in (ours, truth))
    turn = np.exp(1j * np.angle(np.vdot(a, b)))
    found = second.poses[:, :3, 3] - ours.mean(0)
    wanted = true_positions(folder / "second", second) - truth.mean(0)
    across = np.abs(turn * (found[:, :2] @ [1, 1j]) - wanted[:, :2] @ [1, 1j])
    return np.hypot(across, found[:, 2] - wanted[:, 2]).max()


@pytest.mark.parametrize("name", ["site.rvmap", "first.las"])
def test_finds_another_sensor_that_starts_elsewhere(site, name):
    folder, first = site
    with pytest.warns(rvoxel.ResultWarning, match=r"little ties 70 scans \(50-119\)"):
        second = run(folder / "second", in_map=folder / name, settings={"input.first_scan": 50})
    assert second.summary["site"]["map"]["scans_in_map"] == 70
    assert error_m(folder, first, second) < 0.08


def test_joins_two_recordings_to_one_clean_las(site, tmp_path):
    folder, first = site
    assert first.summary["site"]["level"]["source"] in ("imu", "walls")
    second = run(
        folder / "second",
        extend_map=folder / "site.rvmap",
        start_pose=(0, 0, 0, 0),
        clean_map=True,
        settings={"run.max_scans": 50},
        save_map=[tmp_path / "both.rvmap", tmp_path / "both.las"],
    )
    assert error_m(folder, first, second) < 0.08
    assert not [warning for warning in second.warnings if "--start-pose" in warning]
    assert (tmp_path / "both.rvmap").stat().st_size > 1.2 * (folder / "site.rvmap").stat().st_size
    both, alone = laspy.read(tmp_path / "both.las"), laspy.read(folder / "first.las")
    cells = [{*map(tuple, np.floor(cloud.xyz))} for cloud in (both, alone)]
    assert len(cells[0] & cells[1]) > 0.7 * len(cells[1])


def test_raises_for_another_place_and_keeps_the_poses(site):
    folder, _ = site
    with pytest.raises(rvoxel.RunError, match="nowhere in this map") as raised:
        run(folder / "other", in_map=folder / "site.rvmap")
    assert raised.value.result.poses.shape == (30, 4, 4)


def test_refuses_a_cut_map(site, tmp_path):
    folder, _ = site
    (tmp_path / "cut.rvmap").write_bytes((folder / "site.rvmap").read_bytes()[:1000])
    with pytest.raises(rvoxel.InputError, match=r"cut\.rvmap: is cut short"):
        run(folder / "second", in_map=tmp_path / "cut.rvmap")
