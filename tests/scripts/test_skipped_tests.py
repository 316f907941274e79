import os
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "scripts" / "skipped_tests.py"

CTEST_FILE = r"""
foreach(name first second)
  add_test(${name} printf "a_test.cpp:3: Skipped\\nthere is no <data>\\n[  SKIPPED ]")
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED")
endforeach()
add_test(silent sh -c "exit 77")
set_tests_properties(silent PROPERTIES SKIP_RETURN_CODE 77)
add_test(passing true)
add_test(python "$ENV{PYTHON}" -B -m pytest -q -rs -p no:cacheprovider test_some.py)
"""

PYTEST_FILE = """
import pytest

@pytest.mark.parametrize("number", range(4))
def test_some(number):
    if number > 0:
        pytest.skip("there is no browser")
"""


def test_counts_the_skips_of_ctest_googletest_and_pytest_by_reason(tmp_path):
    (tmp_path / "CTestTestfile.cmake").write_text(CTEST_FILE)
    (tmp_path / "test_some.py").write_text(PYTEST_FILE)
    results = tmp_path / "results.xml"
    environment = {**os.environ, "PYTHON": sys.executable}
    subprocess.run(["ctest", "--output-junit", results], cwd=tmp_path, env=environment, check=True)
    said = subprocess.check_output([sys.executable, SCRIPT, results], text=True)
    assert [line.strip() for line in said.strip().splitlines()] == [
        "Skipped tests: 6",
        "3  there is no browser",
        "2  there is no <data>",
        "1  silent did not run",
    ]
