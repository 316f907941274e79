"""Makes a new recording of another's scans."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np


def link_scans(scans: Path, order: Sequence[int], folder: Path) -> None:
    """Keeps the gaps of time between the scans. A scan that is repeated comes 0.1 s later."""
    files = sorted(scans.resolve().glob("*.bin"))
    gaps_s = np.abs(np.diff(np.loadtxt(scans / "times.txt")[list(order)]))
    folder.mkdir()
    for number, index in enumerate(order):
        (folder / f"{number:06}.bin").symlink_to(files[index])
    times_s = np.cumsum([0, *np.where(gaps_s > 0, gaps_s, 0.1)])
    np.savetxt(folder / "times.txt", times_s, fmt="%.7f")
