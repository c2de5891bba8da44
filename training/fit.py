"""Fits a network to the samples that the crate has made. It goes on from its checkpoint, if there is one."""

import argparse
import math
import random
from pathlib import Path

import torch
from estimator import fit as estimator
from judge import fit as judge
from nn import device
from nn.descent import Span
from restorer import fit as restorer

NETWORKS = {
    "estimator": (estimator.fit, estimator.STEPS),
    "restorer": (restorer.fit, restorer.STEPS),
    "judge": (judge.fit, judge.STEPS),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", choices=NETWORKS)
    parser.add_argument("samples", type=Path, help="a file, or a pipe that is still being filled")
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("assets", type=Path, help="the folder that the weights are written to")
    parser.add_argument("--steps", type=int)
    parser.add_argument("--minutes", type=float, default=math.inf, help="cool down and end within this time")
    parser.add_argument("--go-on", action="store_true", help="start from the weights in the folder, at gentler rates")
    parser.add_argument("--threads", type=int, default=1, help="with more than one, runs differ in their rounding")
    args = parser.parse_args()
    random.seed(1)
    torch.manual_seed(1)
    torch.set_num_threads(args.threads)
    device.choose()
    fit, steps = NETWORKS[args.network]
    fit(args.samples, args.checkpoint, args.assets, Span(args.steps or steps, 60 * args.minutes, args.go_on))


if __name__ == "__main__":
    main()
