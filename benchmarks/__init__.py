"""Speed, measured: `python -m benchmarks [PART ...]`. Nothing here is a test."""
