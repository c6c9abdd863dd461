"""Runs the program whose path is in MESHWRIGHT_PROGRAM."""

import os
import subprocess
from pathlib import Path


def run(*arguments: object) -> None:
    command = [os.environ["MESHWRIGHT_PROGRAM"], *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr


def converted(source: Path, name: str, *flags: str) -> Path:
    target = source.parent / name
    run("convert", source, "-o", target, *flags)
    return target
