#!/usr/bin/env python3
"""Runs the full-length simulated cases over several seeds, and prints each figure with its target.

  scripts/install.sh benchmark
  .venv/bin/python scripts/simulated_cases.py [CASE...] [--seeds 1,2,3] [-- FLAGS OF rvoxel_run]

It exits with 1 if a target is missed. One recording at a time lies in the temporary folder, which
needs 5 GB. The tests in tests/end_to_end are short versions of these cases.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarking.cases import CASES
from benchmarking.programs import markdown_table
from benchmarking.trial import Figure, Trial


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="*", help=f"some of: {' '.join(CASES)}")
    parser.add_argument("--seeds", default="1,2,3", help="of the simulator (1,2,3)")
    parser.add_argument("--threads", type=int, default=2, help="for every system (2)")
    parser.add_argument("--no-peers", action="store_true", help="leave out the other packages")
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    options = parser.parse_args(sys.argv[1:split])
    if not set(options.cases) <= set(CASES):
        parser.error(f"choose cases from: {' '.join(CASES)}")
    return options, sys.argv[split + 1 :]


def table_row(case: str, by_seed: tuple[Figure, ...]) -> list[str]:
    values = [figure.value for figure in by_seed]
    mean = sum(values) / len(values)
    name, _, target = by_seed[0]
    numbers = [f"{value:.4g}" for value in [*values, mean]]
    if target is None:
        return [case, name, *numbers, "", ""]
    return [case, name, *numbers, str(target), "met" if target.is_met(values) else "MISSED"]


def main() -> int:
    options, run_flags = parse_arguments()
    seeds = options.seeds.split(",")
    rows = []
    for case in options.cases or CASES:
        figures = []
        for seed in seeds:
            print(f"{case}, seed {seed}", file=sys.stderr)
            with tempfile.TemporaryDirectory() as folder:
                trial = Trial(Path(folder), seed, options.threads, not options.no_peers, run_flags)
                figures.append(list(CASES[case](trial)))
        rows += [table_row(case, by_seed) for by_seed in zip(*figures, strict=True)]
    header = ["case", "figure (simulated)", *(f"seed {s}" for s in seeds), "mean", "target", ""]
    print(markdown_table(header, rows))
    return 1 if any(row[-1] == "MISSED" for row in rows) else 0


if __name__ == "__main__":
    sys.exit(main())
