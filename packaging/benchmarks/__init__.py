"""The benchmarks that benchmark.py runs. Start with `timing`, which has what they share."""
