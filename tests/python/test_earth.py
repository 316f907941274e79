"""A drive with faulty fixes lands where it belongs, as laspy and pyproj see it."""

import json
import os
from pathlib import Path

import laspy
import numpy as np
import pyproj
import pytest

import rvoxel

pytestmark = pytest.mark.filterwarnings("ignore::rvoxel.ResultWarning")

SCANS = 100
SIMULATED_ORIGIN = {"latitude_deg": 48.2, "longitude_deg": 11.6, "height_m": 550}
STORED = Path(__file__).parent / "format_1"
TO_UTM = pyproj.Transformer.from_crs(4326, 32632, always_xy=True)


def to_utm(places):
    return np.transpose(TO_UTM.transform(*np.transpose(places)))


def enu_to_utm(points, origin):
    to_places = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +inv +proj=topocentric +ellps=WGS84 +lat_0={latitude_deg} "
        "+lon_0={longitude_deg} +h_0={height_m} +step +inv +proj=cart +ellps=WGS84".format(**origin)
    )
    return to_utm(np.transpose(to_places.transform(*points.astype(float).T)))


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def path_in_utm(run):
    (feature,) = read_json(run / "trajectory.geojson")["features"]
    return to_utm(feature["geometry"]["coordinates"])


def run_drive(drive, *, scans=(0, SCANS), **arguments):
    settings = {"input.first_scan": scans[0], "run.max_scans": scans[1] - scans[0]}
    return rvoxel.run(
        drive / "data.bag", config=drive / "config.json", settings=settings, **arguments
    )


@pytest.fixture(scope="module")
def drive(call, tmp_path_factory):
    folder = tmp_path_factory.mktemp("drive")
    scene = ["--sensor", "os16", "--format", "bag", "--scans", SCANS]
    call("rvoxel_sim", *scene, "--fixes", 0.02, "--fix-faults", "jump,freeze,gap", "--out", folder)
    run_drive(
        folder,
        gnss=folder / "gnss.csv",
        out=folder / "run",
        save_map=[folder / name for name in ("map.las", "map.pcd", "map.rvmap")],
        map_spacing=0,
        map_times=True,
        save_dense_trajectory=folder / "dense.tum",
    )
    return folder


@pytest.fixture(scope="module")
def truth_in_utm(drive):
    return enu_to_utm(np.loadtxt(drive / "ground_truth_enu.tum")[:, 1:4], SIMULATED_ORIGIN)


def test_the_path_lies_on_the_truth_and_the_faults_are_listed(drive, truth_in_utm):
    assert np.abs(path_in_utm(drive / "run") - truth_in_utm).max() < 0.1
    rejected = read_json(drive / "run/georeference.json")["rejected"]
    assert [(fix["scan"], fix["reason"]) for fix in rejected] == [
        *((scan, "outlier") for scan in range(20, 30, 2)),
        *((scan, "frozen") for scan in range(50, 60, 2)),
    ]
    np.testing.assert_allclose(rejected[0]["residual_m"], [12, -9, 0], atol=0.15)


def test_the_las_is_the_same_cloud_in_utm_and_says_so(drive):
    las = laspy.read(drive / "map.las")
    assert (str(las.header.version), las.header.parse_crs().to_epsg()) == ("1.4", 32632)
    assert any(b"Heights are ellipsoidal" in vlr.record_data_bytes() for vlr in las.vlrs)
    fields = np.dtype([("xyz", "3f4"), ("intensity", "f4"), ("time", "f8"), ("scan", "u4")])
    pcd = np.frombuffer((drive / "map.pcd").read_bytes().split(b"DATA binary\n", 1)[1], fields)
    origin = read_json(drive / "run/georeference.json")["origin"]
    assert np.abs(las.xyz[::50] - enu_to_utm(pcd["xyz"][::50], origin)).max() < 0.001
    np.testing.assert_allclose([las.header.mins, las.header.maxs], [las.xyz.min(0), las.xyz.max(0)])
    np.testing.assert_array_equal(las.gps_time, pcd["time"])
    np.testing.assert_array_equal(las.scan, pcd["scan"])
    assert np.corrcoef(las.intensity, pcd["intensity"])[0, 1] > 0.999
    before_stamp_s = np.loadtxt(drive / "run/trajectory.tum")[las.scan, 0] - las.gps_time
    assert [before_stamp_s.min(), before_stamp_s.max()] == pytest.approx([0, 0.1], abs=0.001)


def test_the_dense_poses_run_through_the_final_ones(drive):
    dense, scans = np.loadtxt(drive / "dense.tum"), np.loadtxt(drive / "run/trajectory.tum")
    np.testing.assert_allclose(np.diff(dense[:, 0]), 0.005, atol=1e-6)
    at_scans = np.transpose([np.interp(scans[:, 0], dense[:, 0], column) for column in dense.T])
    np.testing.assert_allclose(at_scans[1:-1], scans[1:-1], rtol=0, atol=1e-4)


def test_a_recording_in_the_saved_map_inherits_its_place(drive, truth_in_utm, tmp_path):
    run_drive(drive, scans=(0, 40), in_map=drive / "map.rvmap", out=tmp_path)
    assert np.abs(path_in_utm(tmp_path) - truth_in_utm[:40]).max() < 0.1


def test_scoring_against_the_fixes_themselves_is_warned_of(drive):
    copy = drive / "copy.csv"
    copy.write_bytes((drive / "gnss.csv").read_bytes())
    assert "same source" in str(
        run_drive(drive, scans=(0, 50), gnss=drive / "gnss.csv", gt=copy).warnings
    )
    assert "same source" not in (drive / "run/summary.json").read_text(encoding="utf-8")


def test_unfit_fixes_fail_the_run_which_keeps_its_poses_off_the_earth(drive, tmp_path):
    fixes = tmp_path / "late.csv"
    fixes.write_text("time,lat,lon\n1,48,11\n2,48.001,11\n3,48.002,11\n")
    with pytest.raises(rvoxel.InputError, match="another clock") as failure:
        run_drive(drive, scans=(0, 30), gnss=fixes, out=tmp_path, save_map=tmp_path / "map.las")
    assert len(failure.value.result.poses) == 30
    assert laspy.read(tmp_path / "map.las").header.parse_crs() is None
    assert not (tmp_path / "georeference.json").exists()


def keys_in(value):
    if isinstance(value, list):
        return keys_in(value[0]) if value else set()
    items = value.items() if isinstance(value, dict) else []
    return {(key, *rest) for key, inner in items for rest in {(), *keys_in(inner)}}


@pytest.mark.parametrize("name", ["georeference.json", "trajectory.geojson"])
def test_the_keys_of_the_first_release_stay(drive, name):
    assert keys_in(read_json(STORED / name)) <= keys_in(read_json(drive / "run" / name))


def test_kittis_own_fixes_are_those_of_its_imu():
    if "RVOXEL_TEST_DATA" not in os.environ:
        pytest.skip("set RVOXEL_TEST_DATA to test on real data")
    day = Path(os.environ["RVOXEL_TEST_DATA"]) / "kitti-raw/2011_09_26"
    settings = {"run.max_scans": 30, "run.calibration": "off"}
    result = rvoxel.run(day / "2011_09_26_drive_0013_sync", gnss="oxts", settings=settings)
    georeference = result.summary["georeference"]
    assert georeference["lever_arm_m"] == pytest.approx([-0.809, 0.320, -0.800], abs=0.001)
    assert result.poses[0, 2, 3] == pytest.approx(0.8, abs=0.15)
    assert "same source" in str(result.warnings)
