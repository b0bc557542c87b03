"""Fits the search's `Costs` to drawn crops. No real record has a part in it.

usage: python training/search_costs.py [CROPS [ROUNDS]]     prints the values for seismo_core/tracing/search/costs.py

A path's error is no smooth function of the costs, so the gradient is estimated by perturbing all of them at once
(Spall 1992), anew for each crop. The fit works on their logarithms, and starts from the values that are in use.
"""

import multiprocessing
import sys
import tempfile
from pathlib import Path

import numpy as np

from crops import Crop, draw_crop
from seismo_core.basics import Array, cores
from seismo_core.tracing.search.costs import FITTED, Costs
from seismo_core.tracing.search.request import Request
from seismo_core.tracing.search.router import Router

HELD_OUT, BATCH = 300, 200
SPREAD, RATE, MOMENTUM = 0.3, 1.6, 0.8
TAKEN = 0.5
"""The share of the way to the fitted values that is taken. The network errs less on drawn crops than on real paper, so
the whole way trusts it too much."""
HALF_LOSS = 0.05
"""The error of a curve that counts as half wrong. A user must mend a small error as well as a large one."""
CROPS: list[Crop] = []
"""The workers inherit them."""


def loss(crop: Crop, logs: Array) -> float:
    (leg,) = Router(crop.strokes, Costs(*np.exp(logs).tolist())).legs(Request(crop.clicks))
    error = crop.error(np.vstack([crop.clicks[0], leg.nodes[:, :2], crop.clicks[1]]))
    return error / (error + HALF_LOSS)


def loss_of(number: int, logs: Array) -> float:
    return loss(CROPS[number], logs)


def gradient(number: int, logs: Array, signs: Array) -> Array:
    return (loss_of(number, logs + SPREAD * signs) - loss_of(number, logs - SPREAD * signs)) / (2 * SPREAD) * signs


def main(count: int = 2000, rounds: int = 80) -> None:
    rng = np.random.default_rng(0)
    start = logs = np.log(FITTED)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count + HELD_OUT):
            CROPS.append(crop := draw_crop(seed, Path(folder)))
            crop.strokes.strokes(crop.strokes.tiles_over(np.zeros(2), crop.strokes.size))
        loss_of(0, logs)  # compiles the search once, for all workers
        with multiprocessing.get_context("fork").Pool(cores()) as pool:
            step, visited = np.zeros_like(logs), []
            for _ in range(rounds):
                signs = rng.choice([-1.0, 1.0], (BATCH, len(logs)))
                jobs = [(number, logs, row) for number, row in zip(rng.choice(count, BATCH), signs, strict=True)]
                step = MOMENTUM * step + (1 - MOMENTUM) * np.mean(pool.starmap(gradient, jobs, 5), axis=0)
                visited.append(logs := logs - RATE * step)
            logs = np.mean(visited[rounds // 2 :], axis=0)
            for name, values in (("before", start), ("after", logs)):
                losses = pool.starmap(loss_of, [(number, values) for number in range(count, count + HELD_OUT)])
                print(f"Mean loss on {HELD_OUT} other crops {name} the fit: {np.mean(losses):.3f}")
    for name, value in zip(Costs._fields, np.exp(start + TAKEN * (logs - start)), strict=True):
        print(f"    {name}: float = {float(f'{value:.2g}')}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
