import os
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import meshwright as mw


@pytest.fixture(scope="session")
def shared():
    if "MESHWRIGHT_DATA" not in os.environ:
        pytest.skip("MESHWRIGHT_DATA must name the folder that holds data/ and formats/")
    return Path(os.environ["MESHWRIGHT_DATA"])


@pytest.fixture(scope="session")
def real(shared):
    """A shared mesh, and its nodes and rows as MyMesh takes them."""

    def load(name):
        with warnings.catch_warnings(action="ignore", category=mw.MeshwrightWarning):
            mesh = mw.read_mesh(next((shared / "data").glob(f"*/{name}")))
        return mesh, mesh.nodes.copy(), mesh.elements.tolist()

    return load


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parents[3] / "docs" / "samples"


@pytest.fixture(scope="session")
def result(samples):
    return mw.read_mesh(samples / "result.vtu")


@pytest.fixture(scope="session")
def scan(samples):
    return mw.read_mesh(samples / "scan.ply")


@pytest.fixture
def pose():
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_rotvec([0.9, -1.7, 0.6]).as_matrix()
    matrix[:3, 3] = [3, -1, 2]
    return matrix


@pytest.fixture
def cube():
    """The unit cube as one hex8."""
    square = [[0, 0], [1, 0], [1, 1], [0, 1]]
    return mw.Mesh([[x, y, z] for z in (0, 1) for x, y in square], [range(8)])
