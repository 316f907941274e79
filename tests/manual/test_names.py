"""Each link, flag, setting and file of the project that the manual names must exist."""

import fnmatch
import re
import subprocess

import pytest
from pages import BIN, PAGES, PROGRAMS, ROOT, commands, prose, spans

FLAG = re.compile(r"(?<![\w=-])--[a-z]+(?:-[a-z]+)*(?![\w-])")
FILE_ENDINGS = ("cpp", "hpp", "csv", "json", "las", "pcd", "rvmap")
SUMMARY_KEYS = {"site.map"}  # They look like settings.

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def output_of(program, *arguments):
    return subprocess.check_output([BIN / program, *arguments], text=True)


@pytest.fixture(scope="module")
def flags():
    found = {name: set(FLAG.findall(output_of(name, "--help"))) for name in PROGRAMS}
    found["rvoxel_sweep"] |= set(FLAG.findall(output_of("rvoxel_sweep", "check", "--help")))
    return found


@pytest.fixture(scope="module")
def settings():
    listed = output_of("rvoxel_run", "--list-settings")
    return re.findall(r"^\| `([\w.]+)`", listed, re.MULTILINE)


def links(page):
    """The file and the anchor of each link within the project."""
    targets = re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in targets]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def flags_of_script(name):
    return set(FLAG.findall((ROOT / name).read_text(encoding="utf-8")))


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in links(page):
        assert file.exists()
        assert not anchor or anchor in anchors(file)


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) <= {file for file, _ in links(PAGES[0])}


def test_the_pages_that_the_code_names_exist():
    folders = ["apps", "cmake", "configs", "include", "python", "scripts", "src"]
    found = subprocess.check_output(["grep", "-rIoh", r"docs/[a-z-]*\.md", *folders], cwd=ROOT)
    assert [name for name in found.decode().split() if not (ROOT / name).exists()] == []


@each_page
def test_flags_are_those_of_their_program(page, flags):
    in_text = [span.split() for span in spans(page)]
    named = {words[0] for words in in_text + commands(page)}
    scripts = {name for name in named if re.fullmatch(r"scripts/\w+\.\w+", name)}
    known = {**flags, **{name: flags_of_script(name) for name in scripts}}
    if "scripts/benchmark.py" in known:
        known["scripts/benchmark.py"] |= flags["rvoxel_run"]  # It hands these on.
    for words in in_text + commands(page):
        used = set(FLAG.findall(" ".join(words)))
        if words[0] in known:
            assert used <= known[words[0]]
        elif words[0].startswith("--"):
            assert used <= set().union(*known.values())


@each_page
def test_settings_exist(page, settings):
    sections = "|".join({key.split(".")[0] for key in settings})
    code = " ".join(spans(page) + [word for words in commands(page) for word in words])
    for key in set(re.findall(rf"(?<![\w./])(?:{sections})\.[\w*]+", code)) - SUMMARY_KEYS:
        assert key.split(".")[1] in FILE_ENDINGS or fnmatch.filter(settings, key), key


@each_page
def test_files_of_the_project_exist(page):
    for word in " ".join(spans(page) + [" ".join(words) for words in commands(page)]).split():
        if re.match(r"(\.ci|apps|configs|include|scripts|src|tests)/", word):
            assert (ROOT / word).exists()
        elif word.endswith((".cpp", ".hpp", ".js")):
            assert any(any((ROOT / top).rglob(word)) for top in ["src", "include", "docs"]), word
