import json
from decimal import Decimal

import numpy as np
import pytest
from evo.tools.file_interface import read_tum_trajectory_file

import rvoxel


def stamped_poses(path):
    rows = [row for row in path.read_text().splitlines() if not row.startswith("#")]
    times_ns = np.array([int(Decimal(row.split()[0]) * 10**9) for row in rows])
    return times_ns, np.array(read_tum_trajectory_file(path).poses_se3)


@pytest.fixture(scope="module")
def files(walk):
    return walk / "run" / "eval" / "estimate.tum", walk / "run" / "eval" / "reference.tum"


def test_files_get_the_programs_figures(call, walk):
    estimate, truth = walk / "run" / "trajectory.tum", walk / "ground_truth.tum"
    theirs = call("rvoxel_eval", estimate, "--gt", truth, "--align", "sim3", "--json")
    assert rvoxel.evaluate(estimate, truth, settings={"eval.align": "sim3"}) == json.loads(theirs)


@pytest.mark.parametrize("load", [np.loadtxt, stamped_poses, lambda path: stamped_poses(path)[1]])
def test_arrays_get_the_figures_of_their_files(files, load):
    ours, theirs = rvoxel.evaluate(*map(load, files)), rvoxel.evaluate(*files)
    for key in ["ate_rmse_m", "rpe_rmse_m", "rpe_rmse_deg"]:
        assert ours[key] == pytest.approx(theirs[key], rel=1e-6)


def test_positions_get_the_direct_formulas_ate_and_no_rpe(files):
    estimate, truth = (np.loadtxt(file)[:, 1:4] for file in files)
    accuracy = rvoxel.evaluate(estimate, truth, settings={"eval.align": "none"})
    expected_m = np.sqrt(((estimate - truth) ** 2).sum(axis=1).mean())
    assert accuracy["ate_rmse_m"] == pytest.approx(expected_m)
    assert accuracy["rpe_rmse_deg"] is None


@pytest.mark.parametrize(
    ("spoil", "error", "words"),
    [
        (lambda t, poses: (t, poses.transpose(0, 2, 1)), rvoxel.InputError, "not a rotation"),
        (lambda t, poses: (t, poses * [1, 1, -1, 1]), rvoxel.InputError, "not a rotation"),
        (lambda t, poses: (t, poses * np.nan), rvoxel.InputError, "not finite"),
        (lambda t, poses: (t, poses[:, :3]), rvoxel.InputError, "shape"),
        (lambda t, poses: (t[1:], poses), rvoxel.InputError, "40 poses"),
        (lambda t, poses: (t[::-1], poses), rvoxel.InputError, "not later"),
        (lambda t, poses: (t / 1e9, poses), TypeError, "integers"),
        (lambda t, poses: (t + 10**12, poses), rvoxel.InputError, "the estimate against"),
    ],
)
def test_a_wrong_array_is_named(files, spoil, error, words):
    with pytest.raises(error, match=words):
        rvoxel.evaluate(spoil(*stamped_poses(files[0])), files[1])
