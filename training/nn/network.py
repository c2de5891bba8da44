"""A network as a list of layers that read and write numbered maps, and its file. src/nn runs the same list."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from safetensors.torch import load_file, save
from torch import Tensor, nn
from torch.nn import functional

Kind = Literal["convolve", "descend", "ascend", "pool"]
# How the result reaches its map: as it is, with what is negative set to 0, or added to what is there.
Ending = Literal["set", "rectify", "add"]


@dataclass(frozen=True)
class Layer:
    kind: Kind
    source: int
    target: int
    ending: Ending
    inputs: int
    outputs: int

    def module(self) -> nn.Conv2d:
        if self.kind == "convolve":
            return nn.Conv2d(self.inputs, self.outputs, 3, padding=1)
        if self.kind == "descend":
            return nn.Conv2d(self.inputs, self.outputs, 2, stride=2)
        return nn.Conv2d(self.inputs, self.outputs * (4 if self.kind == "ascend" else 1), 1)


def spread(value: Tensor) -> Tensor:
    """Each pixel's channels, in four equal runs, become the four pixels of a square, row by row."""
    batch, channels, height, width = value.shape
    squares = value.permute(0, 2, 3, 1).reshape(batch, height, width, 2, channels // 2).transpose(2, 3)
    return squares.reshape(batch, 2 * height, 2 * width, channels // 4).permute(0, 3, 1, 2)


class Network(nn.Module):
    """Its input is map 0, and its output is the last layer's target."""

    def __init__(self, layers: list[Layer]) -> None:
        super().__init__()
        self.plan = layers
        self.layers = nn.ModuleList(layer.module() for layer in layers)
        # A network that starts near the identity learns sooner.
        for layer, module in zip(layers, self.layers, strict=True):
            module.weight.data *= 0.3 if layer.ending == "add" and layer.kind != "ascend" else 1.0
        for parameter in self.layers[-1].parameters():
            parameter.data *= 0.05

    def forward(self, value: Tensor) -> Tensor:
        maps = {0: value.permute(0, 2, 3, 1).contiguous().permute(0, 3, 1, 2)}
        for layer, module in zip(self.plan, self.layers, strict=True):
            value = maps[layer.source]
            value = module(value.relu().mean((2, 3), keepdim=True) if layer.kind == "pool" else value)
            if layer.kind == "ascend":
                value = spread(value)
            if layer.ending == "rectify":
                value = functional.relu(value, inplace=True)
            maps[layer.target] = maps[layer.target] + value if layer.ending == "add" else value
        return maps[self.plan[-1].target].contiguous()

    def inner_weights(self) -> list[Tensor]:
        return [module.weight for module in self.layers[1:-1]]

    def save(self, path: Path) -> None:
        """Half floats as PyTorch lays them out, with the list of layers as the metadata's `layers`."""
        plan = "\n".join(f"{layer.kind} {layer.source} {layer.target} {layer.ending}" for layer in self.plan)
        tensors = {name: value.half().contiguous().cpu() for name, value in self.state_dict().items()}
        path.write_bytes(save(tensors, {"layers": plan}))

    def load(self, path: Path) -> None:
        self.load_state_dict(load_file(path))


def block(target: int, spare: int, width: int) -> list[Layer]:
    """Two convolutions, whose result is added to the map that they start from."""
    return [
        Layer("convolve", target, spare, "rectify", width, width),
        Layer("convolve", spare, target, "add", width, width),
    ]


def u_net(inputs: int, widths: tuple[int, ...], outputs: int, pooled: bool, deeper: tuple[int, ...] = ()) -> Network:
    """Residual blocks at a half, a quarter and so on, and one more on each `deeper` level.

    If it is `pooled`, the coarsest level also sees its own mean.
    """
    spare, depth = len(widths) + 1, len(widths)

    def blocks(level: int) -> list[Layer]:
        return block(level, spare, widths[level - 1])

    layers: list[Layer] = []
    for level, (above, width) in enumerate(zip((inputs, *widths), widths, strict=False), 1):
        layers += [Layer("descend", level - 1, level, "set", above, width), *blocks(level)]
    if pooled:
        layers.append(Layer("pool", depth, depth, "add", widths[-1], widths[-1]))
    layers += blocks(depth)
    for level in range(depth - 1, 0, -1):
        layers += [Layer("ascend", level + 1, level, "add", widths[level], widths[level - 1]), *blocks(level)]
        layers += blocks(level) if level in deeper else []
    return Network([*layers, Layer("ascend", 1, 0, "set", widths[0], outputs)])


def squashed(value: Tensor) -> Tensor:
    """Like the value near 0, and like its root far from it."""
    return value * (1 + value.abs()).rsqrt()
