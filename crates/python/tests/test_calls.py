"""Threads, signals, callbacks and pickles."""

import ast
import copy
import inspect
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import meshwright as mw


def restored(value):
    return pickle.loads(pickle.dumps(value))


def endless(progress=None):
    sphere = np.random.default_rng(0).normal(size=(3000, 3))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    return mw.minimum_box(sphere, tolerance=1e-12, max_cells=10**12, progress=progress)


def test_ctrl_c_ends_a_long_call():
    pressed = threading.Event()

    def press(*_):
        if not pressed.is_set():
            pressed.set()
            signal.raise_signal(signal.SIGINT)

    # A shell starts background jobs with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        endless(press)
    signal.signal(signal.SIGINT, before)


def test_other_threads_run_during_a_call_and_a_callback_can_cancel_it():
    began, answered = threading.Event(), threading.Event()
    threading.Thread(target=lambda: began.wait() and answered.set()).start()

    def progress(stage, done, total, cost):
        began.set()
        if answered.wait(30):
            raise InterruptedError(stage)

    with pytest.raises(InterruptedError):
        endless(progress)


def test_a_metric_in_python_may_call_us_on_one_thread(result):
    moving = result.nodes[::50] + np.array([1.0, -2, 0.5])

    def metric(matrix):
        moved = mw.transform(mw.Mesh(moving), matrix).nodes
        return ((moved - result.nodes[::50]) ** 2).mean()

    assert mw.set_threads(1) == 1
    fit = mw.register(result, moving, method="lbfgs", metric=metric, noise=0.001)
    mw.set_threads()
    assert_allclose(fit.moved, result.nodes[::50], atol=1e-3)
    with pytest.raises(ZeroDivisionError):
        mw.register(result, moving, method="powell", metric=lambda _: 1 / 0)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_has_threads_of_its_own(result):
    expected = mw.node_normals(result).normals
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(mw.node_normals, [result]).get(60).normals, expected)


def test_a_mesh_is_pickled_whole(cube):
    mesh = mw.Mesh(
        cube.nodes,
        [range(8), [0, 1, 2, 3]],
        ["hex8", "tet4"],
        node_fields={"u": mw.Field(cube.nodes, "vector")},
        element_fields={"u": mw.Field([7, np.nan], "label")},
        node_sets={"top": [4, 5]},
        element_sets={"odd": [1]},
        node_numbers=np.arange(8) * 10 + 2**40,
        element_numbers=[5, 9],
    )
    for twin in (restored(mesh), copy.deepcopy(mesh)):
        assert twin.types.tolist() == ["hex8", "tet4"]
        assert (twin.field("u").kind, twin.field("u", "element").kind) == ("vector", "label")
        assert_array_equal(twin.element_fields["u"], [7, np.nan])
        assert (twin.node_sets["top"].tolist(), twin.element_sets["odd"].tolist()) == ([4, 5], [1])
        assert (twin.node_numbers[1], twin.element_numbers[1]) == (10 + 2**40, 9)
        assert_array_equal(twin.nodes, cube.nodes)


def test_results_and_prepared_values_are_pickled(result, scan, cube):
    outcome = mw.align_and_map(result, scan)
    twin = restored(outcome)
    assert_array_equal(twin.alignment.fixed_from_moving, outcome.alignment.fixed_from_moving)
    stress = outcome.mapped.mesh.node_fields["stress"]
    assert_array_equal(twin.mapped.mesh.node_fields["stress"], stress)

    back = np.linalg.inv(outcome.alignment.fixed_from_moving)
    mapping = restored(mw.Mapping(result, scan, target_from_source=back))
    assert_allclose(mapping.apply(result.node_fields["stress"]), stress)
    assert restored(mw.Target(result)).register(scan).reliable

    above = [0.5, 0.25, 3]
    projection = restored(restored(mw.Projector(cube, mw.TriangleIndex(cube))).closest(above))
    assert_allclose(projection.weights.interpolate(cube.nodes), [[0.5, 0.25, 1]])
    assert restored(mw.PointIndex(cube.nodes)).nearest([0, 0, 3]).indices == [4]
    assert restored(mw.SolidIndex(cube)).locate([0.5] * 3).elements == [0]
    assert restored(mw.Octree.from_voxel_mesh(cube)).first_occupied(above, [0, 0, -1]).entries == 2
    image = restored(mw.Image(np.arange(24, dtype="i2").reshape(2, 3, 4), spacing=[1, 2, 3]))
    assert (image.values[1, 0, 2], image.values.dtype, image.grid.spacing[2]) == (14, "i2", 3)
    assert type(restored(mw.FileError("gone"))) is mw.FileError


def test_no_optional_package_is_imported():
    script = "import sys, meshwright; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"scipy", "meshio", "pyvista", "dask"} & set(loaded)


def test_everything_public_has_a_docstring():
    for path in Path(mw.__file__).parent.glob("*.py"):
        tops = [top for top in ast.parse(path.read_text()).body if hasattr(top, "name")]
        for top in (top for top in tops if top.name in mw.__all__):
            members = [m for m in top.body if hasattr(m, "name") and m.name[0] != "_"]
            assert [item.name for item in [top, *members] if not ast.get_docstring(item)] == []


def api_lines():
    def signature(name, function):
        parameters = inspect.signature(function).parameters.values()
        bare = [p.replace(annotation=p.empty) for p in parameters]
        return f"{name}{inspect.Signature(bare)}"

    for name in mw.__all__:
        item = getattr(mw, name)
        yield signature(name, item) if inspect.isfunction(item) else name
        if inspect.isclass(item) and not issubclass(item, Exception):
            attributes = {a for base in item.__mro__ for a in inspect.get_annotations(base)}
            members = set() if issubclass(item, dict) else set(vars(item))
            for member in sorted(m for m in attributes | members if m[0] != "_"):
                value = getattr(item, member, None) if member not in attributes else None
                label = f"{name}.{member}"
                yield (
                    signature(label, value)
                    if inspect.isroutine(value) and callable(value)
                    else label
                )
            if "__init__" in members and not hasattr(item, "__dataclass_fields__"):
                yield signature(f"{name}.__init__", item.__init__)


def test_the_api_is_that_of_its_snapshot(samples):
    """Lines may be added to the snapshot; one that goes is a break for users."""
    snapshot = (samples.parents[1] / "tests/api/python.txt").read_text()
    assert list(api_lines()) == snapshot.splitlines()
