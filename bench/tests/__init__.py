"""Tests of the benchmarks' own logic, where a mistake would give a wrong figure and no error."""
