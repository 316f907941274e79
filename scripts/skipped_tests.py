"""Usage: skipped_tests.py RESULTS.xml

Says how many tests were skipped, and why. It reads the file of CTest's --output-junit.
"""

import re
import sys
from collections import Counter
from xml.etree import ElementTree

GOOGLETEST_SKIP = re.compile(r": Skipped\n(.+)")
# One test of CTest runs many of pytest, and passes if some of those are skipped.
PYTEST_SKIPS = re.compile(r"^SKIPPED \[(\d+)\] \S+ (.+)", re.MULTILINE)


def count_reasons(results: ElementTree.Element) -> Counter[str]:
    reasons: Counter[str] = Counter()
    for case in results.iter("testcase"):
        output = case.findtext("system-out", "")
        if case.find("skipped") is not None:
            stated = GOOGLETEST_SKIP.search(output)
            reasons[stated[1] if stated else f"{case.get('name')} did not run"] += 1
        for count, reason in PYTEST_SKIPS.findall(output):
            reasons[reason] += int(count)
    return reasons


def main() -> None:
    reasons = count_reasons(ElementTree.parse(sys.argv[1]).getroot())
    print(f"\nSkipped tests: {reasons.total()}")
    for reason, count in reasons.most_common():
        print(f"{count:5}  {reason}")


if __name__ == "__main__":
    main()
