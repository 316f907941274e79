"""One simulated recording, the runs on it, and the figures that they give."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .comparison import Comparison
from .programs import BIN, Arguments, Json, call, run_odometry


class Target(NamedTuple):
    bound: float
    at_least: bool = False
    of_mean: bool = False  # Otherwise every seed must meet it.

    def is_met(self, values: list[float]) -> bool:
        judged = [sum(values) / len(values)] if self.of_mean else values
        return all(v >= self.bound if self.at_least else v <= self.bound for v in judged)

    def __str__(self) -> str:
        return f"{'mean ' * self.of_mean}{'>=' if self.at_least else '<='} {self.bound:g}"


class Figure(NamedTuple):
    name: str
    value: float
    target: Target | None = None


Figures = Iterator[Figure]


@dataclass
class Trial:
    folder: Path
    seed: str
    threads: int
    with_peers: bool
    run_flags: list[str]
    input: Arguments = field(init=False)

    @property
    def data(self) -> Path:
        return self.folder / "data"

    @property
    def out(self) -> Path:
        """The folder of the last run."""
        return self.folder / "run"

    def simulate(self, flags: str, file_format: str = "bag") -> None:
        own: Arguments = ["--format", file_format, "--seed", self.seed, "--out", self.data]
        call([BIN / "rvoxel_sim", *flags.split(), *own])
        if file_format == "kitti":
            self.input = ["--dataset", "kitti", "--seq", "00", "--data", self.data]
        else:
            self.input = [self.data / "data.bag", "--config", self.data / "config.json"]

    def run(self, flags: str = "") -> Json:
        arguments = [*self.input, *flags.split(), "--threads", self.threads, *self.run_flags]
        return run_odometry(arguments, self.out)

    def keeps_track(self, name: str, flags: str, ate_bound_m: float) -> Figures:
        summary = self.run(flags)
        yield Figure(f"{name}: ATE (m)", ate_of(summary["accuracy"]), Target(ate_bound_m))
        yield Figure(f"{name}: lost scans", summary["tracking"]["lost"], Target(0))

    def comparison(self, voxel_m: float = 1) -> Comparison:
        return Comparison(self.out, self.threads, voxel_m)


def ate_of(accuracy: Json) -> float:
    """Not a number, which meets no target, for a run that could not be scored."""
    return float("nan") if accuracy["ate_rmse_m"] is None else float(accuracy["ate_rmse_m"])
