from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._evaluate import Poses
from ._results import Floats
from ._settings import Layers

_Triple = tuple[float, float, float]
_Singles = NDArray[np.float32]

version: str

class Engine:
    def __init__(self, layers: Layers, /) -> None: ...
    def has_extrinsic(self) -> bool: ...
    def add_imu(self, time_ns: int, angular_rate: _Triple, acceleration: _Triple, /) -> None: ...
    def process(
        self, points: _Singles | Floats, time_ns: int, times_s: _Singles, /
    ) -> dict[str, Any]: ...
    def plane_centres(self) -> Floats: ...

class Reader:
    def __init__(self, layers: Layers, /) -> None: ...
    def next(
        self,
    ) -> tuple[int, _Singles, _Singles | None, list[tuple[int, Floats, Floats]]] | None: ...
    def info(self) -> dict[str, Any]: ...

def run(layers: Layers, files: dict[str, Any], /) -> dict[str, Any]: ...
def evaluate(
    estimate: str | Poses, truth: str | Poses, layers: Layers, calibration: str, frame: str, /
) -> tuple[str, list[str], list[str]]: ...
