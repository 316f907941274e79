import os
import subprocess
from pathlib import Path

import pytest


def call_program(name, *arguments):
    command = [Path(os.environ["RVOXEL_BIN"]) / name, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="session")
def call():
    return call_program


@pytest.fixture(scope="session")
def walk(tmp_path_factory):
    """A simulated bag with its config.json and ground_truth.tum, and the program's run of it."""
    folder = tmp_path_factory.mktemp("walk")
    scene = ["--scene", "campus", "--sensor", "os16", "--scans", 40, "--swing", 60]
    call_program("rvoxel_sim", *scene, "--format", "bag", "--out", folder)
    files = ["--config", folder / "config.json", "--gt", folder / "ground_truth.tum"]
    call_program("rvoxel_run", folder / "data.bag", *files, "--seed", 3, "--out", folder / "run")
    return folder
