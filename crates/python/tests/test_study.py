"""The Dask example, on a local cluster and through a scheduler's address."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from distributed import LocalCluster
from numpy.testing import assert_allclose

import meshwright as mw

STUDY = Path(__file__).parents[1] / "examples" / "study.py"


def test_a_bad_file_stops_nothing_and_a_rerun_does_only_the_rest(samples, result, pose, tmp_path):
    specimens, output = tmp_path / "specimens", tmp_path / "output"
    specimens.mkdir()
    shutil.copy(samples / "scan.ply", specimens / "a.ply")
    (specimens / "=b.ply").write_bytes((samples / "scan.ply").read_bytes()[:5000])
    mw.write_mesh(specimens / "c.xyz", mw.Mesh(np.random.default_rng(0).random((999, 3)) * 80))

    def run(*more):
        command = [sys.executable, STUDY, samples / "result.vtu", specimens, output, *more]
        ended = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert "a.ply" in ended.stdout, ended.stderr
        with (output / "results.csv").open() as file:
            return ended.returncode, {
                row["specimen"]: row["status"] for row in csv.DictReader(file)
            }

    assert run() == (1, {"'=b.ply": "failed", "a.ply": "mapped", "c.xyz": "unreliable"})
    assert [path.name for path in output.glob("*.vtu")] == ["a.ply.vtu"]
    first = (output / "a.ply.vtu").stat()

    (specimens / "c.xyz").unlink()
    mw.write_mesh(specimens / "=b.ply", mw.transform(mw.Mesh(result.nodes, result.elements), pose))
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        rerun = run("--scheduler", cluster.scheduler_address)
    assert rerun == (0, {"'=b.ply": "mapped", "a.ply": "mapped"})
    second = (output / "a.ply.vtu").stat()
    assert (second.st_ino, second.st_mtime_ns) == (first.st_ino, first.st_mtime_ns)
    stress = mw.read_mesh(output / "=b.ply.vtu").node_fields["stress"]
    assert_allclose(stress, result.node_fields["stress"], atol=1e-4)
