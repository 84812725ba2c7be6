"""Timings against the speed targets. Run them with ``python -m tests.benchmarks``."""
