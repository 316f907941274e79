"""What scripts/benchmark.py and scripts/simulated_cases.py share."""
