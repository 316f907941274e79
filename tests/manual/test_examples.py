"""Runs each page's examples in their order, on tiny simulated data."""

import re
import subprocess
from itertools import pairwise
from pathlib import Path
from string import Template

import pytest
from pages import BIN, PAGES, PROGRAMS, blocks, commands

# These install things or need other systems, so only their files and flags are checked.
OTHER_TOOLS = re.compile(r"scripts/.*|cmake|conda|cpack|evalio|pip|python3|sudo")
# A sweep with one of these needs whole data sets, a cluster or another system, and is only planned.
NOT_AT_HAND = re.compile(r"configs/experiments/|--slurm|--external")


def pages_with(*languages):
    found = [page for page in PAGES if blocks(page, *languages)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


def link_inputs(words, stand_ins):
    """Puts a stand-in in the place of each file that is read, and that no earlier command wrote."""
    for before, word in pairwise(["", *words]):
        name = word.split("=")[-1].split("/")[0]
        is_read = name and before not in ("--out", "--save-map", "--dataset")
        if is_read and (stand_ins / name).exists() and not Path(name).exists():
            Path(name).symlink_to(stand_ins / name)


def made_small(words):
    if words[0] == "rvoxel_eval" or words[1] == "check":
        return words
    if NOT_AT_HAND.search(" ".join(words)):
        return [*words, "--dry-run"]
    # The OS1-16's walk must show the IMU's mounting, and a baseline needs three repeats.
    sizes = {
        "--scans": "40" if "os16" in words else "3",
        "--repeats": "3" if "nightly.json" in words else "2",
    }
    words = [sizes.get(before, word) for before, word in pairwise(["", *words])]
    if words[0] == "rvoxel_sweep":
        words += ["--max-scans", "4", "--set", "run.calibration=off"]
    return [*words, "--threads", "1"]


def run(words, stand_ins, environment):
    link_inputs(words, stand_ins)
    program, *arguments = made_small(words)
    done = subprocess.run(
        [BIN / program, *arguments], env=environment, capture_output=True, text=True, check=False
    )
    # Four scans need not show that one method is better than another.
    allowed = (0, 1) if "--require" in words else (0,)
    assert done.returncode in allowed, f"{' '.join(words)}\n{done.stdout}{done.stderr}"


@pages_with("sh")
def test_shell_commands_succeed(page, stand_ins, environment):
    for command in commands(page):
        words = [Template(re.sub("^~", "$HOME", word)).substitute(environment) for word in command]
        if words[0] == "export":
            name, value = words[1].split("=")
            environment[name] = value
        elif words[0] in PROGRAMS:
            run(words, stand_ins, environment)
        else:
            assert OTHER_TOOLS.fullmatch(words[0])


@pages_with("json", "jsonc")
def test_json_files_are_accepted(page, stand_ins, environment):
    for text in blocks(page, "json", "jsonc"):
        Path("example.json").write_text(text)
        link_inputs(re.findall(r'"([\w.]+)["/]', text), stand_ins)
        if '"sequences"' in text:
            command = "rvoxel_sweep example.json --out sweep --dry-run"
        else:
            command = "rvoxel_run walk.bag --config example.json"
        run(command.split(), stand_ins, environment)


@pytest.mark.filterwarnings("ignore:no extrinsic is given")  # The stand-in drives straight on.
@pages_with("python")
@pytest.mark.usefixtures("environment")
def test_python_examples_track_the_recording(page, stand_ins):
    pytest.importorskip("rvoxel", reason="the Python package was not built")
    code = "".join(blocks(page, "python"))
    link_inputs(re.findall(r'"([\w.]+)"', code), stand_ins)
    names = {}
    exec(code, names)
    assert names["result"].summary["accuracy"]["ate_rmse_m"] < 0.05
