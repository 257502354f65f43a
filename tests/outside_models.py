"""Models from outside the package, as a user would write them."""

import os
import time
from pathlib import Path

import torch
from torch import nn


class Plain(nn.Module):
    """Its dropout makes training depend on the random numbers. If the file `hold` exists, it waits there
    in the middle of its third epoch, and says so by creating `holding`, with its process's id."""

    def __init__(self, history, horizon):
        super().__init__()
        self.layers = nn.Sequential(nn.Dropout(0.1), nn.Linear(history, horizon))
        self.steps = 0

    def forward(self, windows):
        self.steps += self.training
        while self.steps == 6 and Path("hold").exists():
            Path("pid").write_text(str(os.getpid()))
            Path("pid").replace("holding")
            time.sleep(0.05)
        return self.layers(windows.target)


class Diverging(Plain):
    def forward(self, windows):
        return super().forward(windows) * (torch.nan if self.steps > 2 else 1)


class Counting(nn.Module):
    """Draws no random numbers, and notes the size of each training batch in a file of its process."""

    def __init__(self, history, horizon):
        super().__init__()
        self.layer = nn.Linear(history, horizon)

    def forward(self, windows):
        if self.training:
            with Path(f"batches-{os.getpid()}").open("a") as sizes:
                print(len(windows.target), file=sizes)
        return self.layer(windows.target)
