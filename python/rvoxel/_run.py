"""A whole run."""

import json

from . import _native
from ._messages import InputError, RunError, pass_on
from ._results import RunResult, ScanResult
from ._settings import ConfigFiles, PathLike, Settings, layers_of, path_text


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
    save_map: PathLike | None = None,
    report: str | None = None,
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
        method: "default", "paper", "paper-no-check" or "voxelmap".
        refine: Whether to close loops and adjust the poses afterwards.
        config: A JSON file of settings over the preset, or a list of them.
        settings: Single settings over those, such as `{"map.seed": 1}`.
        out: The run's folder. Without it, no folder is written.
        overwrite: Whether to replace a finished run in `out`.
        save_map: A .pcd or .ply file for the registered cloud.
        report: How much of the map the page in `out` holds: "full", "small" or "off".

    Raises:
        InputError: A file or a setting is wrong.
        RunError: The run failed, for example because it lost track.
    """
    recording = {"path": path, "dataset": dataset, "seq": seq, "data": data, "gt": gt}
    outcome = _native.run(
        layers_of(config, settings, method=method, refine=refine, report=report, **recording),
        None if out is None else path_text("out", out),
        bool(overwrite),
        None if save_map is None else path_text("save_map", save_map),
    )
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
