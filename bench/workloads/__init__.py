"""Real and generated data sets for the benchmarks, made from packages and cached."""
