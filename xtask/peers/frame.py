"""Runs one peer's side of a benchmark: `frame.py AREA FUNCTION FOLDER`.

The folder holds the inputs, and gets the result. `xtask/src/bench/peer.rs` is the other end.
"""

import importlib
import json
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Array = NDArray[Any]


@dataclass
class PeerRun:
    """The peer's name, its time, and whatever was measured about the answers."""

    name: str
    seconds: float
    figures: dict[str, float] = field(default_factory=dict)


def best_time(work: Callable[[], T]) -> tuple[T, float]:
    """The last result of `work` and its shortest time, by the same rule as our own side."""
    began = time.perf_counter()
    times: list[float] = []
    while True:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
        if len(times) == 7 or time.perf_counter() - began > 3:
            return result, min(times)
        del result


def load(path: Path, dtype: str, shape: list[int]) -> Array | str:
    if dtype == "str":
        return path.read_text(encoding="utf-8")
    return np.fromfile(path, dtype).reshape(shape)


def main(area: str, function: str, folder: Path) -> None:
    layout = json.loads((folder / "inputs.json").read_text())
    inputs = {name: load(folder / name, **form) for name, form in layout.items()}
    run = getattr(importlib.import_module(area), function)(**inputs)
    (folder / "result.json").write_text(json.dumps(asdict(run), default=float))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
