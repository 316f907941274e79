"""Holds the intervals and verdicts of rvoxel_sweep to those of SciPy, on seeded noise."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

BIN = Path(os.environ["RVOXEL_BIN"])
SEQUENCES = ("north", "south")
REPEATS = 6
# Each method's error beside that of "base". The third repeat of "loser" on "north" is lost.
FACTORS = {"base": 1, "same": 1, "worse": 1.6, "near": 1.2, "loser": 0.5}


def write_poses(path: Path, truth: np.ndarray, error_m: np.ndarray) -> None:
    poses = truth.copy()
    poses[:, 1:4] += error_m
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, poses, fmt="%.9f")


@pytest.fixture(scope="module")
def table(tmp_path_factory: pytest.TempPathFactory) -> dict:
    folder = tmp_path_factory.mktemp("intervals")
    simulate = ["--sensor=os16", "--scans=6", "--moving-start", "--format=bag", "--quiet"]
    subprocess.run([BIN / "rvoxel_sim", *simulate, "--out", folder], check=True)
    truth = np.loadtxt(folder / "ground_truth.tum")
    rng = np.random.default_rng(3)
    for sequence in SEQUENCES:
        shape_m = rng.normal(0, 0.05, (len(truth), 3))
        write_poses(folder / "once" / f"{sequence}.tum", truth, 1.1 * shape_m)
        for repeat in range(1, REPEATS + 1):
            shared = rng.lognormal(0, 0.2)
            for method, factor in FACTORS.items():
                is_lost = (method, sequence, repeat) == ("loser", "north", 3)
                size = 50 if is_lost else factor * shared * rng.lognormal(0, 0.1)
                write_poses(folder / method / f"{sequence}_{repeat}.tum", truth, size * shape_m)
    methods = [{"name": m, "trajectories": m + "/{seq}_{repeat}.tum"} for m in FACTORS]
    experiment = {
        "sequences": [{"name": s, "path": "data.bag", "gt": "ground_truth.tum"} for s in SEQUENCES],
        "methods": [*methods, {"name": "once", "trajectories": "once"}],
        "repeats": REPEATS,
    }
    (folder / "experiment.json").write_text(json.dumps(experiment))
    sweep = [BIN / "rvoxel_sweep", folder / "experiment.json", "--out", folder / "out", "--quiet"]
    subprocess.run(sweep, check=True)
    return json.loads((folder / "out" / "table.json").read_text())


def logs(table: dict, method: str, sequence: str) -> np.ndarray:
    runs = [r for r in table["runs"] if (r["method"], r["sequence"]) == (method, sequence)]
    return np.log([run["ate_rmse_m"] for run in runs if not run["lost"]])


def ate_comparisons(table: dict) -> dict:
    return {c["method"]: c for c in table["comparisons"] if c["metric"] == "ate_rmse_m"}


def assert_agrees(found: dict, test: object, sequences: int = 1) -> None:
    low, high = np.exp(np.array(test.confidence_interval(0.95)) / sequences)
    expected = [low, np.sqrt(low * high), high, test.pvalue]
    assert [found[key] for key in ("low", "ratio", "high", "p_value")] == pytest.approx(expected)


@pytest.mark.parametrize("method", ["same", "worse", "near"])
def test_paired_repeats_give_students_interval_and_all_sequences_welchs(table, method):
    found = ate_comparisons(table)[method]
    differences = []
    for own in found["sequences"]:
        ours, theirs = (logs(table, m, own["sequence"]) for m in (method, "base"))
        assert_agrees(own, stats.ttest_rel(ours, theirs))
        differences.append(ours - theirs)
    # The sum of two means is the difference between one and the negative of the other.
    north, south = differences
    assert_agrees(found, stats.ttest_ind(north, -south, equal_var=False), sequences=2)


def test_a_lost_run_is_counted_and_leaves_an_unpaired_comparison(table):
    found = ate_comparisons(table)["loser"]
    ours, theirs = logs(table, "loser", "north"), logs(table, "base", "north")
    assert (len(ours), found["lost"], found["versus_lost"]) == (REPEATS - 1, 1, 0)
    assert_agrees(found["sequences"][0], stats.ttest_ind(ours, theirs, equal_var=False))
    assert found["high"] < 1
    assert found["verdict"] == "undecided"


def test_a_single_draw_is_taken_to_vary_as_the_repeats_do(table):
    found = ate_comparisons(table)["once"]["sequences"][0]
    assert found["single_draw"]
    pooled = stats.ttest_ind(logs(table, "once", "north"), logs(table, "base", "north"))
    assert_agrees(found, pooled)


def test_the_verdicts_are_those_of_holms_method(table):
    found = ate_comparisons(table)
    ranked = sorted(found.values(), key=lambda c: c["p_value"])
    adjusted = np.maximum.accumulate(
        [c["p_value"] * (len(ranked) - i) for i, c in enumerate(ranked)]
    )
    for comparison, p_value in zip(ranked, adjusted, strict=True):
        if comparison["lost"] == 0:
            assert (comparison["verdict"] != "undecided") == (p_value < 0.05)
    assert (found["worse"]["verdict"], found["same"]["verdict"]) == ("worse", "undecided")
