"""The paper's experiment files must run to full tables on the data sets as they are downloaded."""

import csv
import json
import os
import subprocess
from pathlib import Path

import miniatures
import numpy as np
import pytest

PROJECT = Path(__file__).parents[2]
BIN = Path(os.environ.get("RVOXEL_BIN", PROJECT / "build" / "bin"))
# Interpolating the total station's 7 Hz along this path costs a few millimetres. A wrong lever arm
# costs several centimetres.
EXACT_M = 0.01


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return miniatures.lay_out(tmp_path_factory.mktemp("data"))


def sweep(root, out, *arguments):
    """Adds the method `true`, and returns the runs by their sequence and method."""
    command = [BIN / "rvoxel_sweep", *arguments, "--out", out, "--threads=1", "--quiet"]
    command += [f"--trajectories=true={root}/true/{{seq}}.tum", "--frame=true=lidar"]
    subprocess.run(command, check=True, env=os.environ | {"RVOXEL_DATA": str(root)})
    runs = json.loads((out / "table.json").read_text())["runs"]
    return {(run["sequence"], run["method"]): run for run in runs}


def cells(out, table):
    with (out / "tables" / f"{table}.csv").open() as file:
        return [row[1:] for row in csv.reader(file)][1:]


@pytest.mark.parametrize(
    ("experiment", "tables", "figure"),
    [
        ("kitti_accuracy", ["ate", "ate-paper"], "ate_rmse_m"),
        ("lio_accuracy", ["ate"], "ate_rmse_m"),
        ("end_to_end", ["end-to-end"], "end_to_end_m"),
    ],
)
def test_an_experiment_fills_its_table(root, tmp_path, experiment, tables, figure):
    file = PROJECT / "configs" / "experiments" / f"{experiment}.json"
    plan = json.loads("".join(line for line in file.open() if not line.startswith("//")))
    runs = sweep(root, tmp_path, file)
    for table in tables:
        values = np.array(cells(tmp_path, table), float)
        assert values.shape == (len(plan["methods"]) + 1, len(plan["sequences"]) + 2)
        assert np.isfinite(values).all()
    for (sequence, method), run in runs.items():
        if method == "true" and not sequence.startswith("avia"):
            assert run[figure] < EXACT_M, sequence
        if figure == "ate_rmse_m":
            assert run["pairs"] == miniatures.SCANS, (sequence, method)


@pytest.mark.parametrize(
    ("dataset", "sequence", "data"),
    [
        ("m2dgr", "hall_03", "m2dgr"),
        ("m2dgr", "room_01", "m2dgr/sequences"),
        ("m2dgr", "Circle_01", "m2dgr"),
        ("m2dgr", "street_010", "m2dgr"),
        ("m3dgr", "Grass01", "m3dgr"),
        ("ntu-viral", "rtp_01", "ntu-viral"),
    ],
)
def test_the_other_forms_of_ground_truth_are_scored(root, tmp_path, dataset, sequence, data):
    (run,) = sweep(
        root, tmp_path, "--dataset", dataset, "--seq", sequence, "--data", root / data
    ).values()
    assert run["pairs"] == miniatures.SCANS
    assert run["ate_rmse_m"] < EXACT_M
    if sequence == "room_01":
        assert run["rpe_rmse_deg"] < 0.01
        command = [BIN / "rvoxel_eval", root / "true" / "room_01.tum", "--dataset=m2dgr", "--json"]
        output = subprocess.check_output([*command, "--gt", root / "m2dgr" / "GT" / "room_01.txt"])
        assert json.loads(output)["rpe_rmse_deg"] == pytest.approx(run["rpe_rmse_deg"], abs=1e-6)


def test_ntu_virals_poses_are_stamped_evenly_at_the_ends_of_their_scans(root, tmp_path):
    sweep(root, tmp_path, "--dataset=ntu-viral", "--seq=spms_03", "--method=paper")
    stamps_s = np.loadtxt(tmp_path / "runs" / "spms_03_paper_seed42" / "trajectory.tum")[:, 0]
    assert stamps_s == pytest.approx(np.loadtxt(root / "true" / "spms_03.tum")[:, 0], abs=1e-5)


def test_a_sequence_without_ground_truth_is_named_in_the_ate_table(root, tmp_path):
    sweep(root, tmp_path, "--dataset=kitti", "--seq=11")
    assert cells(tmp_path, "ate") == [["no ground truth", "", ""]]
    assert "11: no ground truth was found" in (tmp_path / "table.md").read_text()
    sweep(root, tmp_path, "--dataset=kitti", "--seq=10,11")
    ((ate_10, ate_11, mean, _),) = cells(tmp_path, "ate")
    assert (ate_11, mean) == ("no ground truth", ate_10)
