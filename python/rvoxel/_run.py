"""A whole run."""

import json
from collections.abc import Sequence

from . import _native
from ._messages import InputError, RunError, pass_on
from ._results import RunResult, ScanResult
from ._settings import ConfigFiles, PathLike, Settings, layers_of, path_text, path_texts


def run(
    path: PathLike | None = None,
    *,
    dataset: str | None = None,
    seq: str | int | None = None,
    data: PathLike | None = None,
    gt: PathLike | None = None,
    method: str | None = None,
    refine: bool | None = None,
    config: ConfigFiles = None,
    settings: Settings = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    save_map: PathLike | Sequence[PathLike] | None = None,
    report: str | None = None,
    gnss: PathLike | None = None,
    in_map: PathLike | None = None,
    extend_map: PathLike | None = None,
    start_pose: Sequence[float] | None = None,
    level: bool | None = None,
    map_spacing: float = 0.05,
    clean_map: bool = False,
    map_times: bool = False,
    save_planes: PathLike | None = None,
    save_scans: PathLike | None = None,
    save_dense_trajectory: PathLike | None = None,
) -> RunResult:
    """Runs the odometry over a recording and scores it, exactly as `rvoxel_run` does.

    The arguments mean the same as that program's flags. Other Python threads go on meanwhile, and
    Ctrl-C ends the run. Each of the run's warnings is issued as a `ResultWarning`.

    Args:
        path: A bag, an MCAP file, a Livox CSV file or a folder of scans.
        dataset: A preset, such as "kitti" or "avia".
        seq: The data set's sequence, in place of `path`.
        data: The data set's folder.
        gt: A file of ground truth or a topic of the bag, in place of the data set's own.
        method: "default", "paper", "paper-no-check", "voxelmap", "paper-strict" or
            "voxelmap-strict".
        refine: Whether to close loops and adjust the poses afterwards.
        config: A JSON file of settings over the preset, or a list of them.
        settings: Single settings over those, such as `{"map.seed": 1}`.
        out: The run's folder. Without it, no folder is written.
        overwrite: Whether to replace a finished run in `out`.
        save_map: A .pcd, .ply, .las or .rvmap file for the map, or a list of them.
        report: How much of the map the page in `out` holds: "full", "small" or "off".
        gnss: A CSV file of fixes to fuse, or their topic.
        in_map: A .rvmap, .pcd, .ply or .las file to localise in.
        extend_map: A .rvmap file to join this recording to.
        start_pose: A hint where it starts in that map: x, y, z and a yaw in degrees.
        level: Whether to make the z axis of the results point up.
        map_spacing: The saved clouds keep one point in each cell of this size in metres.
        clean_map: Whether to leave moving things and the carrier out of them.
        map_times: Whether a .pcd or .ply file gets each point's time and scan.
        save_planes: A .ply file for the map's planes.
        save_scans: A folder for the deskewed scans and their poses.
        save_dense_trajectory: A TUM file for a pose at each IMU sample.

    Raises:
        InputError: A file or a setting is wrong.
        RunError: The run failed, for example because it lost track.
    """
    recording = {"path": path, "dataset": dataset, "seq": seq, "data": data, "gt": gt}
    site = {"in_map": in_map, "extend_map": extend_map, "start_pose": start_pose, "level": level}
    layers = layers_of(
        config,
        settings,
        method=method,
        refine=refine,
        report=report,
        gnss=gnss,
        **recording,
        **site,
    )
    paths = {
        "out": out,
        "save_planes": save_planes,
        "save_scans": save_scans,
        "save_dense_trajectory": save_dense_trajectory,
    }
    files = {
        **{name: "" if file is None else path_text(name, file) for name, file in paths.items()},
        "save_map": path_texts("save_map", save_map),
        "overwrite": bool(overwrite),
        "map_spacing": float(map_spacing),
        "clean_map": bool(clean_map),
        "map_times": bool(map_times),
    }
    outcome = _native.run(layers, files)
    result = RunResult(
        times_ns=outcome["times_ns"],
        poses=outcome["poses"],
        scans=[ScanResult(**fields) for fields in outcome["scans"]],
        summary=json.loads(outcome["summary_json"] or "{}"),
        warnings=outcome["warnings"],
        folder=outcome["folder"],
    )
    pass_on(outcome["notes"], result.warnings)
    if outcome["has_failed"]:
        message = outcome["error"]
        error = InputError(message) if outcome["is_bad_input"] else RunError(message)
        error.result = result
        raise error
    return result
