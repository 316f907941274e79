import numpy as np
import pytest

import rvoxel


@pytest.mark.parametrize("settings", [{}, {"input.use_imu": False}], ids=["imu", "no_imu"])
def test_keeps_the_first_steps_of_a_moving_start(call, tmp_path, settings):
    flags = ["--sensor", "os16", "--format", "bag", "--scans", 20, "--moving-start"]
    call("rvoxel_sim", *flags, "--out", tmp_path)
    result = rvoxel.run(
        tmp_path / "data.bag", config=tmp_path / "config.json", settings=settings, refine=True
    )
    truth = np.loadtxt(tmp_path / "ground_truth.tum")[:, 1:4]
    ours, true = (
        np.linalg.norm(np.diff(p, axis=0), axis=1) for p in (result.poses[:, :3, 3], truth)
    )
    np.testing.assert_allclose(ours, true, atol=0.02)
