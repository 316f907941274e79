"""Turns the arguments that choose settings into what the command line would give."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ._messages import InputError

PathLike = str | os.PathLike[str]
ConfigFiles = PathLike | Sequence[PathLike] | None
Settings = Mapping[str, Any] | None
Layers = tuple[list[str], list[tuple[str, str, str]]]

KEY_OF_ARGUMENT = {
    "path": "run.path",
    "seq": "run.sequence",
    "dataset": "run.dataset",
    "data": "run.data_root",
    "gt": "run.ground_truth",
    "method": "run.method",
    "refine": "refine.enabled",
    "report": "run.report",
    "gnss": "gnss.source",
    "in_map": "site.in_map",
    "extend_map": "site.extend_map",
    "start_pose": "site.start_pose",
    "level": "site.level",
}


def path_text(name: str, path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a str or a Path, not {type(path).__name__}")
    text = os.fsdecode(path)
    if "\0" in text:
        raise InputError(f"{name}: {text!r} holds a null character")
    return text


def path_texts(name: str, paths: object) -> list[str]:
    """Of one path, a list of them, or None."""
    if not isinstance(paths, list | tuple):
        return [] if paths is None else [path_text(name, paths)]
    return [path_text(name, path) for path in paths]


def value_text(name: str, value: object) -> str:
    def as_list(item: object) -> object:
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        raise TypeError(f"{name} cannot take a {type(item).__name__}")

    if isinstance(value, str | os.PathLike):
        return path_text(name, value)
    return json.dumps(value, default=as_list)


def flattened(settings: object, prefix: str = "") -> Iterator[tuple[str, object]]:
    if not isinstance(settings, Mapping) or not all(isinstance(key, str) for key in settings):
        raise TypeError('settings must be a dict of names and values, such as {"map.seed": 1}')
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def layers_of(config: ConfigFiles, settings: Settings, **arguments: object) -> Layers:
    """`arguments` are those of KEY_OF_ARGUMENT, with None for one that was not given."""
    if arguments.get("path") is not None and arguments.get("seq") is not None:
        raise InputError("give either path or seq, not both")
    values = [
        (name, key, value_text(name, arguments[name]))
        for name, key in KEY_OF_ARGUMENT.items()
        if arguments.get(name) is not None
    ]
    for key, value in flattened({} if settings is None else settings):
        if any(key.lower() == earlier.lower() for _, earlier, _ in values):
            raise InputError(f"settings: {key} is given twice; remove one")
        values.append(("settings", key, value_text(f"the setting {key}", value)))
    return path_texts("config", config), values
