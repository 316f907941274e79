"""Starts the programs that lie in this folder. It is apart from `rvoxel` to import nothing slow."""

import os
import signal
import sys
from functools import partial
from pathlib import Path
from typing import NoReturn


def start(name: str) -> NoReturn:
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    # Without /proc, as in a bare chroot, the loader must be told where the program lies.
    if not Path("/proc/self/exe").exists():
        os.environ["LD_ORIGIN_PATH"] = str(Path(__file__).parent)
    os.execv(Path(__file__).with_name(name), [name, *sys.argv[1:]])


rvoxel_eval = partial(start, "rvoxel_eval")
rvoxel_run = partial(start, "rvoxel_run")
rvoxel_sim = partial(start, "rvoxel_sim")
rvoxel_sweep = partial(start, "rvoxel_sweep")
