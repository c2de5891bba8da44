"""The judge's second network, as src/judge/prospect.rs carries it out, and its fitting."""

from pathlib import Path
from typing import NamedTuple

import torch
from safetensors.torch import load_file, save
from torch import Tensor, nn
from torch.nn import functional

SUMMARY = 13
INPUTS = SUMMARY + 25
HIDDEN = 32
# Where the facts begin that need the trained step, and those that need its grids.
OF_STEP, OF_GRID = SUMMARY + 17, SUMMARY + 22
# A result must gain this many dB to count as better.
LEAST_GAIN = 0.2
STEPS = 2500
DECAY = 1e-3
DROPOUT = 0.2


class Table(NamedTuple):
    """A row for each photo, and a column for each candidate that it may have."""

    inputs: Tensor
    # In dB, with the fade and without.
    gains: Tensor
    unfaded: Tensor
    present: Tensor
    meant: Tensor


class Prospect(nn.Module):
    """It gives the gain, and the log odds that the result is better and that the photo was meant to be as it is."""

    def __init__(self) -> None:
        super().__init__()
        self.hidden, self.last = nn.Linear(INPUTS, HIDDEN), nn.Linear(HIDDEN + INPUTS, 3)

    def forward(self, inputs: Tensor) -> Tensor:
        hidden = self.hidden(inputs).tanh()
        if self.training:
            # The same units drop out for all of a photo's candidates, so that those can still be compared.
            hidden = hidden * functional.dropout(torch.ones_like(hidden[:, :1]), DROPOUT)
        said: Tensor = self.last(torch.cat([hidden, inputs], -1))
        return said

    def save(self, path: Path) -> None:
        tensors = {}
        for index, layer in enumerate((self.hidden, self.last)):
            tensors[f"layers.{index}.weight"] = layer.weight.detach()[:, :, None, None].contiguous().cpu()
            tensors[f"layers.{index}.bias"] = layer.bias.detach().cpu()
        path.write_bytes(save(tensors))

    def load(self, path: Path) -> None:
        tensors = load_file(path)
        for index, layer in enumerate((self.hidden, self.last)):
            layer.weight.data, layer.bias.data = (
                tensors[f"layers.{index}.weight"].flatten(1),
                tensors[f"layers.{index}.bias"],
            )


def as_other_jobs(table: Table) -> Table:
    """Some photos as `--blur uniform` sees them, and some as the loop alone does, which has no fade."""
    lot, inputs = torch.rand(len(table.inputs)), table.inputs.clone()
    inputs[lot < 0.3, :, OF_GRID:] = 0
    inputs[lot < 0.15, :, OF_STEP:] = 0
    return table._replace(inputs=inputs, gains=torch.where(lot[:, None] < 0.15, table.unfaded, table.gains))


def loss(said: Tensor, table: Table) -> Tensor:
    gains, better, meant = said.unbind(-1)
    weights = table.present / table.present.sum(1, keepdim=True)
    # The best candidates decide, so they count for more.
    chosen = (2 * gains).masked_fill(~table.present, -1e9).softmax(1)
    weights = 0.5 * (weights + chosen.detach())
    misses = gains - table.gains
    unlike = misses - (weights * misses).sum(1, keepdim=True)
    is_meant = table.meant[:, None].expand_as(gains)
    terms = (
        0.3 * functional.smooth_l1_loss(gains, table.gains, reduction="none")
        + functional.smooth_l1_loss(unlike, torch.zeros_like(unlike), reduction="none", beta=0.3)
        + functional.binary_cross_entropy_with_logits(
            better, ((table.gains > LEAST_GAIN) & ~is_meant).float(), reduction="none"
        )
        + 0.5 * functional.binary_cross_entropy_with_logits(meant, is_meant.float(), reduction="none")
    )
    return (weights * terms - 0.5 * chosen * table.gains).sum(1).mean()


def fitted(table: Table) -> Prospect:
    model, rows = Prospect(), table.inputs[table.present]
    mean, deviation = rows.mean(0), rows.std(0).clamp(min=0.1)
    adam = torch.optim.Adam(model.parameters())
    for step in range(STEPS):
        adam.param_groups[0]["lr"] = 0.01 * (1 - step / STEPS)
        chosen = torch.randint(len(table.inputs), (256,))
        batch = as_other_jobs(Table(*(column[chosen] for column in table)))
        decay = DECAY * (model.hidden.weight.square().sum() + model.last.weight.square().sum())
        adam.zero_grad()
        torch.autograd.backward(loss(model((batch.inputs - mean) / deviation), batch) + decay)
        adam.step()
    # The weights take over the scaling of the inputs.
    for layer in (model.hidden, model.last):
        layer.weight.data[:, -INPUTS:] /= deviation
        layer.bias.data -= layer.weight.data[:, -INPUTS:] @ mean
    model.eval()
    return model
