import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import rvoxel

pytest.importorskip("evalio", reason="evalio needs Python 3.11")


def test_evalios_runner_gives_the_imus_poses_and_its_files_join_our_tables(call, walk, tmp_path):
    environment = os.environ | {
        "WALK": str(walk),
        "EVALIO_DATA": str(tmp_path),
        "EVALIO_CUSTOM": "rvoxel.evalio,simulated_data_set",
        "PYTHONPATH": f"{os.environ.get('PYTHONPATH', '')}:{Path(__file__).parent}",
    }
    evalio = Path(sys.executable).with_name("evalio")
    command = [evalio, "run", "-p", "rvoxel", "-p", "kiss", "-d", "simulated/walk", "-o", tmp_path]
    subprocess.run(command, env=environment, check=True)

    results = tmp_path / "simulated" / "walk"
    assert "status: complete" in (results / "rvoxel.csv").read_text()
    accuracy = rvoxel.evaluate(results / "rvoxel.csv", results / "gt.csv")
    assert accuracy["pairs"] >= 39
    assert accuracy["ate_rmse_m"] < 0.01
    assert accuracy["rpe_rmse_deg"] < 0.1

    recording = ["--input", walk / "data.bag", "--gt", walk / "ground_truth.tum"]
    theirs = ["--trajectories", f"evalio={results / 'rvoxel.csv'}", "--frame", "evalio=imu"]
    out = tmp_path / "sweep"
    call("rvoxel_sweep", *recording, *theirs, "--config", walk / "config.json", "--out", out)
    runs = json.loads((out / "table.json").read_text())["runs"]
    (row,) = (run for run in runs if run["method"] == "evalio")
    assert row["ate_rmse_m"] == pytest.approx(accuracy["ate_rmse_m"], abs=0.002)
