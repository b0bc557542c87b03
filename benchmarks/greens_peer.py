"""Runs pygrt-kit once for `greens.py`, in its own environment: reads a job from JSON, prints the seconds it took."""

import json
import sys
import time

import pygrt

job = json.loads(sys.argv[1])
model = pygrt.PyModel1D(grn=job.pop("folder"), modelpath=job.pop("model"))
started = time.perf_counter()
model.greenfn(deprcv=0.0, keepAllFreq=True, gf_source=["EX", "DC"], print_log=False, **job)
print(time.perf_counter() - started)
