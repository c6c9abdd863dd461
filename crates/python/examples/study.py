"""Aligns one result to every specimen in a folder and maps its fields, on a Dask cluster.

    pip install meshwright "dask[distributed]"
    python study.py result.vtu specimens/ mapped/ [--scheduler tcp://HOST:8786]

Workers need meshwright, but no shared disk: files travel through the scheduler. Each specimen gets
NAME.vtu and NAME.json in the output folder, and all of them results.csv. A rerun skips a specimen
whose file and source are unchanged and whose output is there. The status is 1 if any one failed.
"""

import argparse
import csv
import hashlib
import json
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from distributed import Client, as_completed

import meshwright as mw


@dataclass
class Row:
    """What became of one specimen."""

    specimen: str
    status: str
    rms: float | None = None
    overlap: float | None = None
    unmapped: int | None = None
    message: str = ""


def map_specimen(source: mw.Mesh, name: str, data: bytes) -> tuple[dict[str, Any], bytes | None]:
    """Runs on a worker. Returns the row, and the mapped mesh as VTU if there is one."""
    outcome = mw.align_and_map(source, mw.read_mesh_bytes(data, Path(name).suffix[1:].lower()))
    output = mw.write_mesh_bytes(outcome.mapped.mesh, "vtu") if outcome.mapped else None
    notes = outcome.mapped.warnings if outcome.mapped else [str(outcome.alignment.explanation)]
    row = {
        "status": "mapped" if outcome.mapped else "unreliable",
        "rms": outcome.alignment.rms,
        "overlap": outcome.alignment.overlap,
        "unmapped": outcome.mapped.unmapped if outcome.mapped else None,
        "message": "; ".join(outcome.alignment.warnings + notes),
    }
    return row, output


class Study:
    """The files of a study, and what an earlier run has left of it."""

    def __init__(self, source: Path, output: Path) -> None:
        self.source = mw.read_mesh(source)
        self.source_digest = hashlib.sha256(source.read_bytes()).digest()
        self.output = output
        output.mkdir(parents=True, exist_ok=True)

    def stamp(self, data: bytes) -> str:
        return hashlib.sha256(self.source_digest + data).hexdigest()

    def finished(self, name: str, stamp: str) -> Row | None:
        try:
            record = json.loads((self.output / f"{name}.json").read_text(encoding="utf-8"))
            is_done = record["stamp"] == stamp and (self.output / f"{name}.vtu").exists()
            return Row(**record["row"]) if is_done else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def store(self, row: Row, stamp: str, mesh: bytes) -> None:
        # The record goes first and comes last, so that a cut-off run never counts as finished.
        record = self.output / f"{row.specimen}.json"
        record.unlink(missing_ok=True)
        partial = self.output / f"{row.specimen}.partial"
        partial.write_bytes(mesh)
        partial.replace(self.output / f"{row.specimen}.vtu")
        record.write_text(json.dumps({"stamp": stamp, "row": asdict(row)}), encoding="utf-8")

    def run(self, client: Client, specimens: list[Path]) -> Iterator[Row]:
        """The row of each specimen, as it becomes known."""
        source = client.scatter(self.source, broadcast=True, hash=False)
        pending: dict[Any, tuple[str, str]] = {}
        results = as_completed()
        # Only a few files are under way at once, so that a study need not fit into memory.
        window = 2 * max(1, sum(client.nthreads().values()))
        for path in specimens:
            try:
                data = path.read_bytes()
            except OSError as error:
                yield Row(path.name, "failed", message=str(error))
                continue
            stamp = self.stamp(data)
            if row := self.finished(path.name, stamp):
                yield row
                continue
            sent = client.scatter(data, hash=False)
            future = client.submit(map_specimen, source, path.name, sent, pure=False)
            pending[future] = path.name, stamp
            results.add(future)
            if len(pending) >= window:
                yield self.collect(next(results), pending)
        for future in results:
            yield self.collect(future, pending)

    def collect(self, future: Any, pending: dict[Any, tuple[str, str]]) -> Row:
        name, stamp = pending.pop(future)
        try:
            values, mesh = future.result()
            row = Row(name, **values)
            if mesh is not None:
                self.store(row, stamp, mesh)
        except Exception as error:  # A bad file, a full disk or a lost worker ends only this one.
            return Row(name, "failed", message=str(error))
        return row


def write_table(rows: list[Row], path: Path) -> None:
    def cell(value: object) -> object:
        # A spreadsheet would run a name that starts like a formula.
        is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if is_formula else value

    with path.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        table = csv.writer(file)
        table.writerow(field.name for field in fields(Row))
        table.writerows([cell(value) for value in asdict(row).values()] for row in rows)


def print_table(rows: list[Row]) -> None:
    width = max(len("specimen"), *(len(row.specimen) for row in rows))
    print(f"{'specimen':{width}}  {'status':10}  {'rms':>9}  {'overlap':>7}  message")
    for row in rows:
        figures = " " * 18 if row.rms is None else f"{row.rms:9.3g}  {row.overlap:7.0%}"
        print(f"{row.specimen:{width}}  {row.status:10}  {figures}  {row.message}".rstrip())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", type=Path, help="the mesh that has the fields")
    parser.add_argument("specimens", type=Path, help="a folder of meshes or scans")
    parser.add_argument("output", type=Path, help="the folder for the results")
    parser.add_argument("--scheduler", help="a scheduler's address; a local cluster by default")
    parser.add_argument("--workers", type=int, default=2, help="the processes of a local cluster")
    arguments = parser.parse_args()
    if arguments.output.resolve() == arguments.specimens.resolve():
        parser.error("the output folder must not be the specimens' folder")
    try:
        files = sorted(arguments.specimens.iterdir())
        study = Study(arguments.source, arguments.output)
    except (OSError, mw.Error) as error:
        sys.exit(f"error: {error}")
    specimens = [path for path in files if not path.is_dir() and not path.name.startswith(".")]
    if not specimens:
        sys.exit(f"error: {arguments.specimens} holds no files")

    # Each call already uses every core, so a worker needs only one thread of Dask's.
    local = {"n_workers": arguments.workers, "threads_per_worker": 1, "dashboard_address": None}
    with Client(arguments.scheduler) if arguments.scheduler else Client(**local) as client:
        rows = sorted(study.run(client, specimens), key=lambda row: row.specimen)
    write_table(rows, arguments.output / "results.csv")
    print_table(rows)
    return 0 if all(row.status == "mapped" for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
