"""Time particle tracking beside the published way, a matrix-product scan of a 1 cm grid."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measuring import SPARGE, run_command, section, table, timed

from sparge.carpt import Rig, Tracker, calibrate, radial_axes
from sparge.carpt.response import counts_at
from sparge.core import HoldupProfile
from sparge.core.radiation import ISOTOPES
from sparge.io.tables.source import SIMULATED_MARK
from sparge.io.tables.writer import write_simulated
from sparge.virtual.column import VirtualColumn
from sparge.virtual.counters import Counters, calibration_points, detector_layout
from sparge.virtual.particle import wander

RADIUS, HEIGHT, DWELL, STRETCH = 0.095, 1.9, 0.02, 30_000
COLUMN = VirtualColumn(RADIUS, HEIGHT, HoldupProfile(0.2, 2, 0.6), 0, 0.36, 0.032, 0.0034)
FACES, POINTS = detector_layout(RADIUS, HEIGHT, count=30), calibration_points(RADIUS, HEIGHT)
NAMES = [f"D{number}" for number in range(1, 31)]
RIG = Rig(
    faces=FACES,
    axes=radial_axes(FACES),
    crystal_diameter=0.0508,
    crystal_length=0.0508,
    radius=RADIUS,
    height=HEIGHT,
    isotope=ISOTOPES["Sc-46"],
    activity=5e6,
    dwell_time=DWELL,
    liquid_density=998.2,
    wall_material="acrylic",
    wall_thickness=0.0064,
)
SETTINGS = """
column: {diameter: 19 cm, height: 190 cm, wall: {material: acrylic, thickness: 6.4 mm}}
fluids: {liquid: water}
runs:
  day:
    carpt:
      detectors: raw_data/detectors.csv
      crystal: {diameter: 2 in, length: 2 in}
      source: {isotope: Sc-46, activity: 5 MBq}
      dwell_time: 20 ms
      calibration: {file: raw_data/calibration.csv, samples: 192}
      counts: raw_data/counts.csv
"""
CASE = """\
30 simulated detectors round a 19 × 190 cm column. The peer is the published way to a position: a
scan of the {nodes:,} nodes of a 1 cm grid, as a tiled single-precision matrix product on one core,
with no refinement. Its time for the long record is extrapolated. That record's mean counts come
from the calibrated map, so it shows speed and not accuracy."""


def scan_time(tracker: Tracker, counts: np.ndarray) -> tuple[float, int]:
    """Seconds a row of the bare scan, in single precision with its best tiling; and its nodes."""
    across, heights = np.arange(-9, 10) / 100, np.arange(191) / 100
    nodes = np.reshape(np.meshgrid(across, across, heights), (3, -1)).T
    model = counts_at(tracker.response, nodes[np.hypot(*nodes[:, :2].T) <= RADIUS])[0]
    grid = np.column_stack([1 / model, model.sum(axis=1)]).astype(np.float32)
    rows = np.column_stack([counts[:1024] ** 2, np.ones(1024)]).astype(np.float32)

    def scan(tiles: list[np.ndarray], block: int) -> None:
        for part in np.split(rows, len(rows) // block):
            for tile in tiles:
                (part @ tile).argmin(axis=1)

    tilings = [[each.T.copy() for each in np.array_split(grid, n)] for n in (1, 8, 32)]
    best = min(
        timed(partial(scan, tiles, block), 0.2)[0] for tiles in tilings for block in (64, 256)
    )
    return best / len(rows), len(grid)


def write_campaign(folder: Path, tracker: Tracker, known: np.ndarray, rows: int) -> None:
    def places(points: np.ndarray) -> dict[str, np.ndarray]:
        return {f"{axis} [m]": values for axis, values in zip("xyz", points.T, strict=True)}

    raw, rng = folder / "raw_data", np.random.default_rng(2)
    for each in (raw, folder / "config"):
        each.mkdir(parents=True)
    (folder / "config" / "config.yaml").write_text(SETTINGS)
    write_simulated(raw / "detectors.csv", {"name": NAMES} | places(FACES), "benchmark")
    means = dict(zip(NAMES, known.T, strict=True))
    write_simulated(raw / "calibration.csv", places(POINTS) | means, "benchmark")
    path, line = wander(COLUMN, samples=rows, dwell_time=DWELL, rng=rng), "%.2f" + ",%d" * 30 + "\n"
    with (raw / "counts.csv").open("w") as file:
        file.write(f"# {SIMULATED_MARK}: benchmark\ntime [s],{','.join(NAMES)}\n")
        for first in range(0, rows, STRETCH):
            part = path[first : first + STRETCH]
            clock = DWELL * (first + np.arange(len(part)))
            decay = -np.log(2) * clock / RIG.isotope.half_life
            counts = rng.poisson(counts_at(tracker.response, part, decay)[0]).tolist()
            file.writelines(line % (t, *row) for t, row in zip(clock, counts, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24, help="length of the record to run")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a new folder in which to keep the campaign")
    options, rng = parser.parse_args(), np.random.default_rng(1)
    counters, gas = Counters.imperfect(RIG, rng=rng), COLUMN.holdup
    known = counters.mean_counts(POINTS, samples=192, rng=rng, holdup=gas)
    tracker = Tracker.of(calibrate(RIG, POINTS, known, samples=192))
    path = wander(COLUMN, samples=STRETCH, dwell_time=DWELL, rng=rng)
    counts = counters.counts(path, rng=rng, holdup=gas).astype(float)

    tracker.locate(counts)
    own = timed(partial(tracker.locate, counts))[0] / STRETCH
    (scan, nodes), rows = scan_time(tracker, counts), round(options.hours * 3600 / DWELL)
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary)
        write_campaign(folder, tracker, known, rows)
        used = run_command([*SPARGE, "run", "--cores", str(options.cores)], folder)
    whole = f"`sparge run` on {options.hours:g} hours, {rows:,} rows as CSV, {options.cores} cores"
    lines = [
        ("Rows a second, with `sd` and every check", 1 / own, 1 / scan, scan / own),
        (f"{whole}: wall time (s)", used.wall, scan * rows, scan * rows / used.wall),
        ("Its CPU time (s)", used.cpu, scan * rows, scan * rows / used.cpu),
        ("Its memory, all processes together (MiB)", round(used.together), "", ""),
    ]
    headings = ["Task", "Sparge", "The scan alone", "Times faster"]
    print(section("CARPT", CASE.format(nodes=nodes), table(headings, lines)))


if __name__ == "__main__":
    main()
