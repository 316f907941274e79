"""Scoring a trajectory."""

import json
import os
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import numbers
from ._messages import InputError, pass_on
from ._results import Floats, RunResult
from ._settings import ConfigFiles, PathLike, Settings, layers_of, path_text

Trajectory = PathLike | RunResult | ArrayLike | tuple[ArrayLike, ArrayLike]
Poses = tuple[NDArray[np.int64], Floats, bool]  # Stamps or none, poses, and if they have rotations.

ROTATION_TOLERANCE = 1e-2  # Rounding stays below it, and a scale or a transposed pose does not.


def rotations_of(xyzw: Floats) -> Floats:
    """A quaternion that is not of unit length gives a matrix that is no rotation."""
    vector, w = xyzw[:, :3], xyzw[:, 3, None, None]
    cross = np.cross(np.eye(3), vector[:, None, :])
    outer = vector[:, :, None] * vector[:, None, :]
    diagonal = w**2 - outer.trace(axis1=1, axis2=2)[:, None, None]
    return np.asarray(diagonal * np.eye(3) + 2 * outer + 2 * w * cross)


def matrices_of(name: str, array: Floats) -> Floats:
    poses = np.tile(np.eye(4), (len(array), 1, 1))
    if array.shape[1:] == (4, 4):
        poses[:] = array
    elif array.shape[1:] == (3,):
        poses[:, :3, 3] = array
    else:
        poses[:, :3, 3] = array[:, 1:4]
        poses[:, :3, :3] = rotations_of(array[:, 4:])
    R = poses[:, :3, :3]
    misfit = np.abs(R @ R.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2))
    misfit += np.abs(poses[:, 3] - [0, 0, 0, 1]).max(axis=1) + (np.linalg.det(R) < 0)
    if (wrong := np.flatnonzero(misfit > ROTATION_TOLERANCE)).size:
        raise InputError(f"{name}: pose {wrong[0]} is not a rotation and a translation")
    left, _, right = np.linalg.svd(R)
    poses[:, :3, :3] = left @ right
    return poses


def poses_of(name: str, times_ns: ArrayLike | None, values: ArrayLike) -> Poses:
    array = numbers(name, values).astype(np.float64)
    is_tum = times_ns is None and array.shape[1:] == (8,)
    if not (is_tum or array.shape[1:] in [(4, 4), (3,)]) or len(array) == 0:
        raise InputError(
            f"{name} must have the shape (N, 4, 4), (N, 3) or (N, 8), not {array.shape}"
        )
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds a value that is not finite; leave that pose out")
    stamps = np.empty(0, np.int64)
    if is_tum:
        if np.abs(array[:, 0]).max() > 4e9:
            raise InputError(f"{name}: the first column must hold seconds")
        stamps = np.rint(array[:, 0] * 1e9).astype(np.int64)
    elif times_ns is not None:
        stamps = numbers(f"the times_ns of {name}", times_ns, "iu").astype(np.int64)
        if stamps.shape != (len(array),):
            raise InputError(f"{name} has {len(array)} poses, and times_ns of shape {stamps.shape}")
    if (early := np.flatnonzero(np.diff(stamps) <= 0)).size:
        raise InputError(f"{name}: pose {early[0] + 1} is not later than the one before; sort them")
    return stamps, matrices_of(name, array), array.shape[1:] != (3,)


def source_of(name: str, trajectory: Trajectory) -> str | Poses:
    if isinstance(trajectory, str | os.PathLike):
        return path_text(name, trajectory)
    if isinstance(trajectory, RunResult):
        return poses_of(name, trajectory.times_ns, trajectory.poses)
    if isinstance(trajectory, tuple) and len(trajectory) == 2:
        return poses_of(name, trajectory[0], trajectory[1])
    return poses_of(name, None, trajectory)


def evaluate(
    estimate: Trajectory,
    truth: Trajectory | None = None,
    *,
    dataset: str | None = None,
    calib: PathLike | None = None,
    frame: Literal["lidar", "imu", "camera"] | None = None,
    config: ConfigFiles = None,
    settings: Settings = None,
) -> dict[str, Any]:
    """Scores a trajectory as `rvoxel_eval` does, and returns the `accuracy` of `summary.json`.

    Each trajectory is a file, a `RunResult`, a tuple `(times_ns, poses)`, poses alone, which pair
    by their number, or TUM rows of shape (N, 8). Poses have the shape (N, 4, 4), or (N, 3) for
    positions. Doubts about the ground truth are issued as a `ResultWarning`.

    Args:
        estimate: The trajectory to score.
        truth: The ground truth. Without it, only `eval.closed_loop` gives a figure.
        dataset: Applies this data set's protocol.
        calib: KITTI's calib.txt, which says that the ground truth is the camera's.
        frame: Whose poses the estimate holds. For one that is no file, the default is "lidar".
        config: As for `run`.
        settings: As for `run`, such as `{"eval.align": "sim3"}`.

    Raises:
        InputError: A file, an array or a setting is wrong, or no pose can be paired.
    """
    if frame not in (None, "lidar", "imu", "camera"):
        raise InputError(f'frame must be "lidar", "imu" or "camera", not {frame!r}')
    source = source_of("estimate", estimate)
    accuracy, notes, warnings = _native.evaluate(
        source,
        "" if truth is None else source_of("truth", truth),
        layers_of(config, settings, dataset=dataset),
        "" if calib is None else path_text("calib", calib),
        frame or ("" if isinstance(source, str) else "lidar"),
    )
    pass_on(notes, warnings)
    return dict(json.loads(accuracy))
