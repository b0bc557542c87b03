"""For the benchmarks; no test is timed."""

import time


def best_of(work, runs=3):
    seconds = []
    for _ in range(runs):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return min(seconds)
