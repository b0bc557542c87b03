"""Trains the network that finds pen strokes, on made-up patches alone, and writes its weights.

    pip install torch
    python training/train.py resources/tracing/strokes.npz [STEPS]

Weights that exist are the starting point, and are kept up to date.
"""

import sys
import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from motions import HEIGHT, WIDTH, between
from patches import draw_patch
from seismo_core.basics import Array, cores
from seismo_core.tracing.ink.classes import CLASSES, CREST, FIELDS, ORIENTATIONS, TROUGH, paper_level
from targets import ABSENT, DECOY, EITHER, PRESENT, block_targets, strokes_and_points

SIDE, BATCH, POOL, NEW_PER_STEP = 160, 6, 3000, 1
DECOY_CHANCE = 0.15
SETTLED_RMS = 0.17
"""Where the optimizer's steps and its decay leave the weights of a layer."""


class Convolution(nn.Module):
    def __init__(self, inputs: int, outputs: int, side: int = 3, stride: int = 1, relu: bool = True) -> None:
        super().__init__()
        self.shape, self.stride, self.relu = (outputs, inputs, side, side), stride, relu
        self.weight = nn.Parameter(torch.randn(outputs, inputs * side**2) / (inputs * side**2) ** 0.5)
        self.norm = nn.BatchNorm2d(outputs, momentum=0.02)

    def forward(self, planes: Tensor) -> Tensor:
        weight = self.weight.view(self.shape).contiguous(memory_format=torch.channels_last)
        planes = self.norm(functional.conv2d(planes, weight, None, self.stride, int(self.shape[2] == 3)))
        return planes.relu() if self.relu else planes

    def folded(self) -> tuple[Tensor, Tensor]:
        scale = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        return (self.weight * scale[:, None]).view(self.shape), self.norm.bias - scale * self.norm.running_mean

    def unfold(self, weight: Tensor, bias: Tensor) -> None:
        """Take folded weights. The next planes that pass set the normalization so that it changes nothing."""
        weight = weight.flatten(1)
        scale = weight.square().mean(1).sqrt().clamp(min=1e-6) / SETTLED_RMS
        self.weight.data = weight / scale[:, None]

        def measure(norm: nn.BatchNorm2d, planes: tuple[Tensor]) -> None:
            norm.running_var, norm.running_mean = torch.var_mean(planes[0], (0, 2, 3))
            norm.weight.data = scale * (norm.running_var + norm.eps).sqrt()
            norm.bias.data = bias + scale * norm.running_mean
            hook.remove()

        hook = self.norm.register_forward_pre_hook(measure)


class Network(nn.Module):
    """`seismo_core.tracing.ink.network` repeats this without PyTorch, by the layers' names."""

    def __init__(self) -> None:
        super().__init__()
        layers = {"stem": Convolution(4, 16), "in1": Convolution(16, 16), "out1": Convolution(16, 32)}
        for level, (finer, planes) in enumerate(((16, 32), (32, 48), (48, 64)), 2):
            layers[f"down{level}"] = Convolution(finer, planes, 2, 2)
            for name in ("in", "mid", "out"):
                layers[f"{name}{level}"] = Convolution(planes, planes)
            layers[f"up{level}"] = Convolution(planes, 4 * finer, 1, relu=False)
        self.layers = nn.ModuleDict(layers)
        self.gate = nn.Linear(32, 1)
        self.head = nn.ModuleList([nn.Linear(64, 96), nn.Linear(96, 96), nn.Linear(96, CLASSES * FIELDS + 1)])
        self.head[2].bias.data[: CLASSES * FIELDS : FIELDS] = -3

    def forward(self, image: Tensor) -> tuple[Tensor, Tensor]:
        """The features of each block, and of each square of four blocks, with the planes last."""
        layer = self.layers
        planes = functional.pixel_unshuffle(image, 2).contiguous(memory_format=torch.channels_last)
        skips = [layer["in1"](layer["stem"](planes))]
        for level in (2, 3, 4):
            planes = layer[f"down{level}"](skips[-1])
            skips.append(planes + layer[f"mid{level}"](layer[f"in{level}"](planes)))
        planes = skips.pop()
        for level in (4, 3, 2):
            coarse = layer[f"out{level}"](planes)
            planes = skips.pop() + functional.pixel_shuffle(layer[f"up{level}"](coarse), 2)
        return layer["out1"](planes).permute(0, 2, 3, 1), coarse.permute(0, 2, 3, 1)

    def describe(self, features: Tensor) -> Tensor:
        return self.head[2](self.head[1](self.head[0](features).relu()).relu())

    def resume(self, path: Path, images: Tensor) -> None:
        stored = {name: torch.from_numpy(array).float() for name, array in np.load(path).items()}
        for name, layer in self.layers.items():
            layer.unfold(stored[f"{name}_weight"], stored[f"{name}_bias"])
        for name, layer in [("gate", self.gate), *((f"head{index}", layer) for index, layer in enumerate(self.head))]:
            layer.weight.data, layer.bias.data = stored[f"{name}_weight"], stored[f"{name}_bias"]
        with torch.no_grad():
            self(images)

    def export(self, path: Path) -> None:
        pairs = {name: layer.folded() for name, layer in self.layers.items()}
        pairs |= {f"head{index}": (layer.weight, layer.bias) for index, layer in enumerate(self.head)}
        pairs["gate"] = (self.gate.weight, self.gate.bias)
        arrays = {f"{name}_{part}": pair[part == "bias"] for name, pair in pairs.items() for part in ("weight", "bias")}
        np.savez_compressed(path, **{name: array.detach().numpy().astype(np.float16) for name, array in arrays.items()})


Patch = tuple[Array, Array, Array, float]


def new_patch(rng: np.random.Generator) -> Patch:
    ink, lines, decoys, width = draw_patch(rng)
    return ink, *strokes_and_points(lines, decoys), width


def example(rng: np.random.Generator, patch: Patch) -> tuple[Array, Array, float]:
    """A square of a patch, flipped at random, and what is to be said of it."""
    left, top = rng.integers(0, WIDTH - SIDE + 1), rng.integers(0, HEIGHT - SIDE + 1)
    ink = patch[0][top : top + SIDE, left : left + SIDE]
    strokes, points = (rows - np.array([left, top, 0, 0, 0], np.float32) for rows in patch[1:3])
    if rng.random() < 0.5:
        ink = ink[:, ::-1]
        for rows in (strokes, points):
            rows[:, 0] = SIDE - 1 - rows[:, 0]
    if rng.random() < 0.5:
        ink = ink[::-1]
        for rows in (strokes, points):
            rows[:, 1], rows[:, 2] = SIDE - 1 - rows[:, 1], -rows[:, 2]
        turns = np.isin(points[:, 3], (CREST, TROUGH))
        points[turns, 3] = CREST + TROUGH - points[turns, 3]
    ink = (ink - paper_level(ink)) * between(rng, 0.6, 1.6) / max(float(np.ptp(patch[0][::3, ::3])), 0.5) ** 0.5
    if rng.random() < 0.1:  # the paper ends, at a border of any shade
        turns, edge = rng.integers(4), rng.integers(4, 50)
        np.rot90(ink, turns)[:edge] = rng.uniform(-0.7, 1.3) if rng.random() < 0.5 else 0
        axis, sign = (1, 0, 1, 0)[turns], (1, -1, -1, 1)[turns]
        kept = [sign * (rows[:, axis] - (SIDE - 1) / 2) > edge - SIDE / 2 for rows in (strokes, points)]
        strokes[1:, 4] = np.maximum(strokes[1:, 4], ~kept[0][:-1])
        strokes, points = strokes[kept[0]], points[kept[1]]
    return ink, block_targets(strokes, points, SIDE // 2, SIDE // 2), np.log(patch[3])


def batch_of(rng: np.random.Generator, pool: list[Patch], count: int) -> tuple[Tensor, Tensor, Tensor]:
    parts = zip(*(example(rng, pool[index]) for index in rng.integers(len(pool), size=count)), strict=True)
    images, targets, widths = (torch.from_numpy(np.array(part, np.float32)) for part in parts)
    return images[:, None], targets, widths


def laplace(miss: Tensor, log_scale: Tensor, lowest: float) -> Tensor:
    """The negative log-likelihood, weighted so that hard cases are not given up (Seitzer and others 2022)."""
    scale = log_scale.clamp(max=3).exp() + lowest
    return (miss / scale + scale.log()) * scale.detach().sqrt()


def losses(network: Network, images: Tensor, targets: Tensor, widths: Tensor) -> Tensor:
    with torch.autocast("cpu", torch.bfloat16):
        fine, coarse = network(images)
        gate = network.gate(fine)[..., 0].float()
    states = targets[..., 0]
    inked, near = ((states == PRESENT) | (states == DECOY)).any(-1), (states != ABSENT).any(-1)
    chosen = inked | (gate > -3) | (torch.rand_like(gate) < 0.005)
    patch, row, column = (chosen & (torch.rand_like(gate) < 0.5)).nonzero(as_tuple=True)
    said = network.describe(torch.cat([fine[patch, row, column], coarse[patch, row // 2, column // 2]], 1).float())
    width, said, true = said[:, -1], said[:, :-1].view(-1, CLASSES, FIELDS), targets[patch, row, column]
    count = 0.07 * gate.numel()
    entropy = functional.binary_cross_entropy_with_logits
    weights = torch.tensor([1.0] * ORIENTATIONS + [2.0, 2.0, 4.0])
    chances = (true[..., 0] == PRESENT) + DECOY_CHANCE * (true[..., 0] == DECOY)
    found = entropy(said[..., 0], chances, (true[..., 0] != EITHER) * weights, reduction="sum")
    there = true[..., 0] != ABSENT
    said, true = said[there], true[there]
    share, miss = torch.where(true[:, 0] == PRESENT, 1.0, 0.3), (said[:, 1:6] - true[:, 1:6]).abs()
    return (
        torch.stack(
            [
                0.3 * entropy(gate, inked.float(), (inked | ~near).float(), reduction="sum"),
                found,
                0.6 * (share * laplace((miss[:, 0] + miss[:, 1]) / 2, said[:, 6], 0.03)).sum(),
                0.3 * (share * laplace(miss[:, 2], said[:, 7], 0.02)).sum(),
                0.15 * (share * laplace(miss[:, 3], said[:, 8], 0.1)).sum(),
                0.3 * (share * (true[:, 0] != DECOY) * laplace(miss[:, 4], said[:, 9], 0.08)).sum(),
                0.3 * ((width - widths[patch]).abs() * inked[patch, row, column]).sum(),
            ]
        )
        / count
    )


def train(weights: Path, steps: int) -> None:
    torch.set_num_threads(cores())
    torch.manual_seed(0)
    rng, network = np.random.default_rng(steps), Network()
    pool = [new_patch(rng) for _ in range(400)]
    if weights.exists():
        network.resume(weights, batch_of(rng, pool, 64)[0])
    matrices = [layer.weight for layer in (*network.layers.values(), *network.head[:2])]
    others = [weights for weights in network.parameters() if not any(weights is matrix for matrix in matrices)]
    optimizers = [
        torch.optim.Muon(matrices, 0.004, weight_decay=0.03, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, 0.004, weight_decay=0),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(
            optimizer, lambda step: min((step + 1) / 100, 1, 1.4 * (1 - step / steps) + 0.005)
        )
        for optimizer in optimizers
    ]
    total, started = torch.zeros(7), time.perf_counter()
    for step in range(1, steps + 1):
        pool = [*pool[-POOL:], *(new_patch(rng) for _ in range(NEW_PER_STEP))]
        parts = losses(network, *batch_of(rng, pool, BATCH))
        parts.sum().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 3)
        for optimizer, schedule in zip(optimizers, schedules, strict=True):
            optimizer.step()
            optimizer.zero_grad()
            schedule.step()
        total += parts.detach()
        if step % 500 == 0 or step == steps:
            print(step, f"{time.perf_counter() - started:.0f} s", np.round(total.numpy() / 500, 3), flush=True)
            total.zero_()
            network.export(weights)


if __name__ == "__main__":
    train(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 40_000)
