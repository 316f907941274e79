"""A recording, frame by frame."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._messages import pass_on
from ._results import Floats
from ._settings import ConfigFiles, PathLike, Settings, layers_of


class ImuSample(NamedTuple):
    """One reading, in the IMU's frame and on the LiDAR's clock; the arguments of `add_imu`."""

    time_ns: int
    angular_rate: Floats
    """(3,), in rad/s."""
    acceleration: Floats
    """(3,), in m/s², and about 9.81 upwards at rest."""


@dataclass(frozen=True, eq=False)
class Frame:
    """A scan, with the IMU's samples up to the first one after its last point."""

    time_ns: int
    points: NDArray[np.float32]
    """(N, 4): x, y and z in metres, and the intensity. A row without a return may be NaN or 0."""
    point_times_s: NDArray[np.float32] | None
    """(N,): each point's time minus `time_ns`; None for a scan without times."""
    imu: list[ImuSample]


class Recording:
    """An iterator over a recording's frames, which `read` makes."""

    T_imu_lidar: Floats | None
    """(4, 4): the extrinsic of the settings or else of the recording, if either states one."""

    def __init__(self, reader: _native.Reader) -> None:
        self._reader = reader
        self._told: set[str] = set()
        self.T_imu_lidar = reader.info()["T_imu_lidar"]

    def __iter__(self) -> "Recording":
        return self

    def __next__(self) -> Frame:
        fields = self._reader.next()
        if fields is None:
            pass_on(*self._news())
            raise StopIteration
        time_ns, points, point_times_s, imu = fields
        return Frame(time_ns, points, point_times_s, [ImuSample(*sample) for sample in imu])

    def _news(self) -> tuple[list[str], list[str]]:
        """The notes and the warnings that have not been passed on yet."""
        info = self._reader.info()
        notes = [text for text in info["notes"] if text not in self._told]
        warnings = [text for text in info["warnings"] if text not in self._told]
        self._told.update(notes, warnings)
        return notes, warnings


def read(
    path: PathLike | None = None,
    *,
    dataset: str | None = None,
    seq: str | int | None = None,
    data: PathLike | None = None,
    config: ConfigFiles = None,
    settings: Settings = None,
) -> Recording:
    """Opens any recording that `run` takes, as a stream of frames. The arguments are as for `run`.

    Faults of the file are issued as a `ResultWarning` when it is opened and at its end. Unlike
    `run`, this does not hold the IMU against the scans.

    Raises:
        InputError: A file or a setting is wrong.
    """
    layers = layers_of(config, settings, path=path, dataset=dataset, seq=seq, data=data)
    recording = Recording(_native.Reader(layers))
    pass_on(*recording._news())
    return recording
