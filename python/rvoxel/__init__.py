"""Offline R-VoxelMap LiDAR(-inertial) odometry.

`run` does a whole recording, as `rvoxel_run` does. `read` and `Odometry` do it scan by scan, and
`evaluate` scores any trajectory. Notes go to the logger "rvoxel".
"""

from . import _native
from ._evaluate import evaluate
from ._messages import InputError, ResultWarning, RunError
from ._odometry import Odometry
from ._read import Frame, ImuSample, Recording, read
from ._results import Finding, RunResult, ScanResult
from ._run import run

__version__: str = _native.version

__all__ = [
    "Finding",
    "Frame",
    "ImuSample",
    "InputError",
    "Odometry",
    "Recording",
    "ResultWarning",
    "RunError",
    "RunResult",
    "ScanResult",
    "evaluate",
    "read",
    "run",
]
