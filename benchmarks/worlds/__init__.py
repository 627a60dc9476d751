"""The seeded worlds that the benchmarks run, and the truth that they are judged by."""
