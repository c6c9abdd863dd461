"""How many threads the work uses."""

from . import _native


def set_threads(count: int | None = None) -> int:
    """Sets how many threads later calls use, and returns it. None means all cores.

    Results are the same on any number. The variable RAYON_NUM_THREADS changes what None means.
    """
    return _native.set_threads(count)
