"""The ways in which the package tells of a problem."""

import logging
import warnings
from collections.abc import Iterable

from ._results import RunResult


class InputError(ValueError):
    """A file, a setting or an argument is wrong. The message names the cause and the fix."""

    result: RunResult | None = None
    """What `run` had solved, if it met the fault after the first scan."""


class RunError(RuntimeError):
    """A run failed, or its trajectory as a whole cannot be trusted."""

    result: RunResult
    """What it had solved."""


class ResultWarning(UserWarning):
    """A result may be wrong, or the input had a fault that was mended."""


InputError.__module__ = RunError.__module__ = ResultWarning.__module__ = "rvoxel"


def pass_on(notes: Iterable[str], warning_texts: Iterable[str]) -> None:
    """Call it from a public function, so that a warning names the line of that one's caller."""
    for note in notes:
        logging.getLogger("rvoxel").info("%s", note)
    for text in warning_texts:
        warnings.warn(text, ResultWarning, stacklevel=3)
