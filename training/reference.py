"""Writes what PyTorch makes of drawn inputs, for the tests that hold both back ends to it."""

import argparse
from pathlib import Path

import torch
from estimator.spectra import spectrum
from estimator.turn import Turn, viewed
from judge.forecast import Forecast, summary
from judge.prospect import Prospect
from judge.samples import FACTS
from nn.network import Network, u_net
from restorer.network import PLANES, TRUTH, Restorer
from safetensors.torch import save
from torch import Tensor
from torch.fft import irfft2, rfft2


def layers(out: Path) -> None:
    """A small network with every kind of layer, and its target map after each."""
    network = u_net(6, (16, 24), 4, pooled=True)
    for parameter in network.parameters():
        parameter.copy_((0.1 * torch.randn_like(parameter)).half())
    network.save(out / "layers.safetensors")
    maps = {"input": torch.randn(1, 6, 8, 12)}
    for count in range(1, len(network.plan) + 1):
        start = Network(network.plan[:count])
        start.layers = network.layers[:count]
        maps[f"after.{count - 1}"] = start(maps["input"])
    (out / "layers-maps.safetensors").write_bytes(save(maps))


def restorer(assets: Path) -> dict[str, Tensor]:
    model = Restorer()
    model.network.load(assets / "restorer.safetensors")
    planes = 0.03 * torch.randn(1, PLANES, 32, 48)
    planes[:, [0, 3, 6, 11, 14]] += 0.4 + 0.6 * (torch.arange(48) % 13 < 6)
    hints = torch.tensor([[0.012, 0.03, 1.0, 6.0, 0.1]])
    return {"hints": hints, "planes": planes[:, : TRUTH.start].clone(), "result": model(planes, hints)}


def turn(assets: Path) -> dict[str, Tensor]:
    """Squares, some brighter than white, under a hook; and a turn that starts from the hook's first part."""
    model = Turn().eval()
    model.edges.load(assets / "edges.safetensors")
    model.path.load(assets / "path.safetensors")
    scene, start = torch.full((1, 1, 80, 80), 0.4), torch.zeros(1, 1, 40, 40)
    for top, left, side in torch.randint(70, (60, 3)).tolist():
        scene[..., top : top + 3 + side // 4, left : left + 3 + side // 3] = 1.2 * torch.rand(())
    start[..., 20, 16:24] = 1 / 8
    hook = start.clone()
    hook[..., 15:20, 23] = 1 / 8
    blurred = (255 * irfft2(rfft2(scene) * spectrum(hook / hook.sum(), 80)).clamp(0, 1)).round() / 255
    outcome = model(viewed(blurred, (blurred >= 0.985).float(), blurred)[0], start)
    said = torch.cat([outcome.light, outcome.doubt])[None]
    return {"blurred": blurred, "start": start, "kernel": outcome.kernel, "said": said}


def judge(assets: Path) -> dict[str, Tensor]:
    """Squares that are blurred on the left, where the result is right, and sharp on the right, where it has ghosts."""
    model, second = Forecast(), Prospect()
    model.network.load(assets / "forecast.safetensors")
    second.load(assets / "prospect.safetensors")
    scene = torch.full((64, 192), 0.4)
    for top, left, side in (torch.rand(120, 3) * torch.tensor([60, 188, 20])).int().tolist():
        scene[top : top + 3 + side, left : left + 3 + side] = 1.1 * torch.rand(())
    blurred = torch.stack([scene.roll(shift, 1) for shift in range(-3, 4)]).mean(0)
    blurred = torch.where(torch.arange(192) < 128, blurred, scene)
    result = torch.where(torch.arange(192) < 128, scene, 3 * scene - scene.roll(7, 1) - scene.roll(-7, 1))
    pictures, facts = (255 * torch.stack([blurred, result])[None].clamp(0, 1)).round(), torch.rand(1, FACTS)
    places = model(pictures)
    summed = summary(places)
    said = second.eval()(torch.cat([summed, facts], 1))
    said[:, 1:] = said[:, 1:].sigmoid()
    return {"pictures": pictures, "shares": places.share, "summary": summed, "facts": facts, "said": said}


@torch.no_grad()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assets", type=Path)
    parser.add_argument("out", type=Path)
    args = parser.parse_args()
    torch.manual_seed(1)
    layers(args.out)
    for case in (restorer, turn, judge):
        torch.manual_seed(1)
        tensors = {name: value.contiguous() for name, value in case(args.assets).items()}
        (args.out / f"{case.__name__}.safetensors").write_bytes(save(tensors))


if __name__ == "__main__":
    main()
