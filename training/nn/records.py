"""Samples of one size, held on the device. They may come through a pipe, and still be arriving while it trains."""

from pathlib import Path
from threading import Thread
from time import sleep

import numpy as np
import torch
from torch import Tensor

# The share of a card's memory, or of this many bytes without one, that is set aside for what a pipe may bring.
ROOM = 0.7
HOST_BYTES = 16 << 30
# Training starts with so many, and takes in more every so many steps.
FIRST = 400
TAKE_IN_EVERY = 100


class Records:
    """The first `count` rows of `bytes` are filled."""

    def __init__(self, path: Path, layout: np.dtype[np.void]) -> None:
        self.layout, self.count = layout, 0
        memory = torch.cuda.mem_get_info()[0] if torch.cuda.is_available() else HOST_BYTES
        size = path.stat().st_size if path.is_file() else int(ROOM * memory)
        self.bytes = torch.empty(size // layout.itemsize, layout.itemsize, dtype=torch.uint8)
        reader = Thread(target=self.read, args=(path,), daemon=True)
        reader.start()
        while reader.is_alive() and (path.is_file() or self.count < FIRST):
            sleep(0.05)
        if not self.count:
            raise SystemExit(f"{path} holds no sample")

    def read(self, path: Path) -> None:
        record = bytearray(self.layout.itemsize)
        stream = torch.cuda.Stream() if self.bytes.is_cuda else None
        with path.open("rb") as file, torch.cuda.stream(stream):
            while self.count < len(self.bytes) and file.readinto(record) == len(record):
                self.bytes[self.count].copy_(torch.frombuffer(record, dtype=torch.uint8))
                self.count += 1

    def start_of(self, *names: str) -> int:
        """In bytes, of a field, or of a field within one."""
        layout, start = self.layout, 0
        for name in names:
            assert layout.fields
            layout, offset = layout.fields[name][:2]
            start += offset
        return start

    def floats(self, name: str) -> Tensor:
        """A field of full floats, with a row for each sample."""
        start = self.start_of(name)
        return self.bytes[:, start : start + self.layout[name].itemsize].view(torch.float32)


def mirrored(mirrors: Tensor, side: int, last: int) -> tuple[Tensor, Tensor]:
    """The rows and columns that a batch of squares reads, each in one of the eight ways to mirror it."""
    steps, mirrors = torch.arange(side), mirrors[:, None, None]
    down = torch.where(mirrors & 1 > 0, (last - steps[:, None]) % side, steps[:, None])
    across = torch.where(mirrors & 2 > 0, (last - steps) % side, steps)
    return torch.where(mirrors & 4 > 0, across, down), torch.where(mirrors & 4 > 0, down, across)
