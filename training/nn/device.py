"""Where a network is fitted: on a CUDA card if there is one, and else on the CPU."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path

import torch

# The libraries make their plans and the optimiser its state in these first calls, which a recording cannot hold.
REHEARSALS = 3


def choose() -> None:
    """From here on, new tensors lie on the device."""
    torch.set_flush_denormal(True)
    if torch.cuda.is_available():
        torch.set_default_device("cuda")
        torch.backends.cudnn.benchmark = True


def is_card() -> bool:
    return bool(torch.get_default_device().type == "cuda")


def batch_factor() -> int:
    """A card takes so many times the CPU's batch."""
    return 8 if is_card() else 1


@cache
def has_bfloat16() -> bool:
    return Path("/proc/cpuinfo").exists() and "avx512_bf16" in Path("/proc/cpuinfo").read_text()


def short_floats() -> AbstractContextManager[object]:
    """Where the device has bfloat16 it halves the time, and elsewhere it would take far longer."""
    kind = torch.get_default_device().type
    cast: AbstractContextManager[object]
    cast = torch.autocast(kind, torch.bfloat16, enabled=is_card() or has_bfloat16(), cache_enabled=False)
    return cast


class Recorded:
    """A step that a card replays as one graph, since to launch its small operations takes longer than to run them.

    The step must keep all its state in tensors, change those in place, and never read one on the host.
    """

    def __init__(self, step: Callable[[], None]) -> None:
        self.step, self.calls = step, 0
        self.graph: torch.cuda.CUDAGraph | None = None

    def __call__(self) -> None:
        self.calls += 1
        if not is_card():
            self.step()
        elif self.calls <= REHEARSALS:
            torch.cuda.synchronize()
            with torch.cuda.stream(aside()):
                self.step()
            torch.cuda.synchronize()
        else:
            if self.graph is None:
                self.graph = torch.cuda.CUDAGraph()
                with torch.cuda.graph(self.graph, stream=aside(), capture_error_mode="thread_local"):
                    self.step()
            self.graph.replay()


@cache
def aside() -> torch.cuda.Stream:
    return torch.cuda.Stream()
