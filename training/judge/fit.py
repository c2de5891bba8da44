"""Fits the judge: first the network that sees the trials, and then the one that weighs what it says."""

from pathlib import Path

import torch
from nn.descent import Descent, Span
from nn.device import Recorded, batch_factor, short_floats
from torch.nn.utils.rnn import pad_sequence

from . import forecast, prospect
from .forecast import PLACE, Forecast
from .prospect import LEAST_GAIN, Prospect, Table
from .samples import BORDER, Samples

STEPS = 22_000
BATCH = 10
REPORT_EVERY = 4000
CHANCES = (0.0, 0.2, 0.4, 0.6, 0.8, 0.95, 1.0)


@torch.no_grad()
def tabulated(model: Forecast, samples: Samples, held_out: bool) -> Table:
    """What the second network is told of each candidate, and what that truly gains once it is faded."""
    inputs, gains, margin, chosen = [], [], BORDER // PLACE, samples.chosen(held_out)
    for index in chosen:
        count, side = int(samples.candidates[index]), int(samples.side[index])
        photo, results = samples.pictures[index, 1 : 2 + count, :side, :side].tensor_split([1])
        with short_floats():
            places = model(torch.stack([photo.expand_as(results), results], 1))
        errors = samples.errors[index, :count, :, : side // PLACE, : side // PLACE]
        shares = torch.zeros(()), forecast.fade(places.share), torch.ones(())
        errors = torch.stack([forecast.error_under(share, errors) for share in shares])
        totals = errors[..., margin:-margin, margin:-margin].sum((2, 3))
        summary = forecast.summary(places)
        inputs.append(torch.cat([summary, samples.facts[index, :count]], 1))
        gains.append(10 * (totals[0] / totals[1:]).log10().T)
    present = pad_sequence([torch.ones(len(row), dtype=torch.bool) for row in gains], True)
    faded, unfaded = pad_sequence(gains, True).unbind(2)
    return Table(pad_sequence(inputs, True), faded, unfaded, present, samples.meant[chosen] > 0)


@torch.no_grad()
def report(model: Prospect, table: Table) -> str:
    said, rows = model(table.inputs), torch.arange(len(table.inputs))
    chosen = said[..., 0].masked_fill(~table.present, -1e9).argmax(1)
    gains, chances = table.gains[rows, chosen], said[rows, chosen, 1].sigmoid()
    best, blurred = table.gains.masked_fill(~table.present, -1e9).amax(1), ~table.meant
    error = (said[rows, chosen, 0] - gains)[blurred].square().mean().sqrt()
    lines = [f"the choice gains {gains[blurred].mean():.2f} dB of {best[blurred].mean():.2f}, foreseen to {error:.2f}"]
    for least, most in zip(CHANCES, CHANCES[1:], strict=False):
        better = ((gains > LEAST_GAIN) & blurred)[(least < chances) & (chances <= most)]
        lines.append(f"a chance from {least} to {most}: {better.sum()} of {len(better)} are better")
    return "\n".join(lines)


def fit(path: Path, checkpoint: Path, assets: Path, span: Span) -> None:
    samples, descent, recent = Samples(path), Descent(Forecast(), span), torch.zeros(())
    descent.resume(checkpoint, {assets / "forecast.safetensors": descent.model.network})

    @Recorded
    def step() -> None:
        pictures, errors = samples.batch(BATCH * batch_factor())
        with short_floats():
            said = descent.model(pictures)
        loss = forecast.loss(said, errors)
        descent.descend(loss)
        recent.lerp_(loss.detach().nan_to_num(), 5 / REPORT_EVERY)

    for done in descent.run(step, samples.take_in_new_ones, REPORT_EVERY, checkpoint):
        descent.mean.network.save(assets / "forecast.safetensors")
        print(f"step {done}, {samples.count} samples: a loss of {recent:.3f}", flush=True)
    used, held_out = (tabulated(descent.mean, samples, held_out) for held_out in (False, True))
    weights = assets / "prospect.safetensors"
    model = prospect.adapted(weights, used) if span.goes_on else prospect.fitted(used)
    model.save(weights)
    print(report(model, held_out))
