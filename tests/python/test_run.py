import json
import os
import shutil
import signal
import threading

import numpy as np
import pytest

import rvoxel


def run_walk(walk, **arguments):
    return rvoxel.run(walk / "data.bag", config=walk / "config.json", **arguments)


def test_gives_the_programs_trajectory_to_the_byte(walk, tmp_path):
    result = run_walk(walk, gt=walk / "ground_truth.tum", settings={"map.seed": 3}, out=tmp_path)

    theirs = walk / "run" / "trajectory.tum"
    assert (result.folder / "trajectory.tum").read_bytes() == theirs.read_bytes()
    rows = np.loadtxt(theirs)
    np.testing.assert_allclose(result.poses[:, :3, 3], rows[:, 1:4], atol=1e-9)
    np.testing.assert_allclose(result.times_ns / 1e9, rows[:, 0], rtol=1e-15)
    summary = json.loads((walk / "run" / "summary.json").read_text())
    assert result.summary.keys() == summary.keys()
    assert result.summary["accuracy"] == summary["accuracy"]
    assert [scan.tracking for scan in result.scans] == ["good"] * 40


def test_writes_and_prints_nothing_unasked(walk, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    result = run_walk(walk, settings={"run": {"max_scans": np.int64(5)}})
    assert (result.poses.shape, result.folder) == ((5, 4, 4), None)
    assert list(tmp_path.iterdir()) == []
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"settings": {"map.sead": 1}}, rvoxel.InputError, "map.seed"),
        ({"settings": {"map.voxel_size_m": float("nan")}}, rvoxel.InputError, "map.voxel_size_m"),
        ({"settings": {"map.seed": object()}}, TypeError, "map.seed"),
        ({"settings": ["map.seed=1"]}, TypeError, "dict"),
        ({"method": "paper", "settings": {"run.method": "default"}}, rvoxel.InputError, "twice"),
        ({"dataset": "kitty"}, rvoxel.InputError, "kitti"),
        ({"seq": "00"}, rvoxel.InputError, "not both"),
        ({"out": 3}, TypeError, "out"),
        ({"gt": os.fsdecode(b"no\xff.tum")}, rvoxel.InputError, r"no.*\.tum"),
    ],
)
def test_names_a_wrong_argument(walk, arguments, error, words):
    with pytest.raises(error, match=words):
        run_walk(walk, **arguments)


@pytest.mark.filterwarnings("ignore::rvoxel.ResultWarning")
def test_a_run_that_loses_track_raises_and_keeps_its_poses(call, tmp_path):
    scene = ["--scene", "campus", "--sensor", "os16", "--scans", 24, "--dust-from", 6]
    call("rvoxel_sim", *scene, "--format", "bag", "--out", tmp_path)
    with pytest.raises(rvoxel.RunError) as failure:
        run_walk(tmp_path, settings={"input.use_imu": False})
    assert failure.value.result.summary["status"] == "failed"
    assert failure.value.result.scans[-1].tracking == "lost"


def test_a_runs_warning_is_issued_at_the_callers_line(walk, tmp_path):
    whole = (walk / "data.bag").read_bytes()
    (tmp_path / "data.bag").write_bytes(whole[: len(whole) // 2])
    shutil.copy(walk / "config.json", tmp_path)
    with pytest.warns(rvoxel.ResultWarning) as issued:
        result = run_walk(tmp_path)
    assert [str(warning.message) for warning in issued] == result.warnings
    assert issued[0].filename == __file__


def test_another_thread_runs_meanwhile_and_ctrl_c_ends_the_run(walk, tmp_path):
    scans, out = tmp_path / "scans", tmp_path / "out"
    scans.mkdir()
    next(rvoxel.read(walk / "data.bag")).points.tofile(tmp_path / "scan.bin")
    for number in range(5000):
        (scans / f"{number:04}.bin").symlink_to(tmp_path / "scan.bin")
    ended = threading.Event()

    def interrupt_once_begun():
        while not ended.wait(0.01):
            if (out / "trajectory.tum").exists():
                return os.kill(os.getpid(), signal.SIGINT)
        return None

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt_once_begun).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            rvoxel.run(scans, out=out)
    finally:
        ended.set()
        signal.signal(signal.SIGINT, earlier)
    summary = json.loads((out / "summary.json").read_text())
    assert summary["status"] == "interrupted"
    assert summary["scans"] < 5000
