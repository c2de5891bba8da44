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
# So many networks are fitted, and their mean is kept. One alone hangs much on its seed.
MEMBERS = 4
# Where the facts begin that need the trained step, and those that need its grids.
OF_STEP, OF_GRID = SUMMARY + 17, SUMMARY + 22
# A result must gain this many dB to count as better.
LEAST_GAIN = 0.2
STEPS = 2500
DECAY = 1e-3
DROPOUT = 0.2
# An earlier network's last layer is held this firmly, divided by the photos that it is fitted on again.
HOLD = 10.0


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

    def __init__(self, hidden: int = HIDDEN) -> None:
        super().__init__()
        self.hidden, self.last = nn.Linear(INPUTS, hidden), nn.Linear(hidden + INPUTS, 3)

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
        tensors = load_file(path, str(self.last.weight.device))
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


def member(table: Table) -> Prospect:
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
    return model


def fitted(table: Table) -> Prospect:
    """The mean of several, as one network that has all their hidden units."""
    members, model = [member(table) for _ in range(MEMBERS)], Prospect(MEMBERS * HIDDEN)
    model.hidden.weight.data = torch.cat([one.hidden.weight.data for one in members])
    model.hidden.bias.data = torch.cat([one.hidden.bias.data for one in members])
    lasts = torch.stack([one.last.weight.data for one in members]) / MEMBERS
    model.last.weight.data = torch.cat([*lasts[..., :HIDDEN], lasts[..., HIDDEN:].sum(0)], 1)
    model.last.bias.data = torch.stack([one.last.bias.data for one in members]).mean(0)
    model.eval()
    return model


def adapted(path: Path, table: Table) -> Prospect:
    """An earlier network with its last layer fitted again, which takes far fewer photos than a new one."""
    model = Prospect(MEMBERS * HIDDEN)
    model.eval().requires_grad_(False)
    model.load(path)

    def seen(inputs: Tensor) -> Tensor:
        return torch.cat([model.hidden(inputs).tanh(), inputs], -1)

    rows = seen(table.inputs[table.present])
    mean, deviation = rows.mean(0), rows.std(0).clamp(min=0.1)
    change, lift = torch.zeros(3, len(mean), requires_grad=True), torch.zeros(3, requires_grad=True)
    adam = torch.optim.Adam([change, lift])
    for step in range(STEPS // 4):
        adam.param_groups[0]["lr"] = 0.005 * (1 - 4 * step / STEPS)
        chosen = torch.randint(len(table.inputs), (256,))
        batch = as_other_jobs(Table(*(column[chosen] for column in table)))
        said = model(batch.inputs) + functional.linear((seen(batch.inputs) - mean) / deviation, change, lift)
        adam.zero_grad()
        torch.autograd.backward(loss(said, batch) + HOLD / len(table.inputs) * change.square().sum())
        adam.step()
    model.last.weight += change.data / deviation
    model.last.bias += lift.data - (change.data / deviation) @ mean
    return model
