"""Benchmarks. Run each from the top of the checkout, such as `python -m benchmarks.solving`."""
