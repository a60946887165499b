"""CPU time of ERT beside pyEIT, at 16 electrodes, and the memory of a long campaign."""

import tempfile
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import netCDF4
import numpy as np
from measuring import SPARGE, run_command, section, table, timed
from pyeit import mesh as peer_mesh
from pyeit.eit import protocol as peer_protocol
from pyeit.eit.fem import EITForward
from pyeit.eit.jac import JAC
from scipy import sparse

from sparge.core import HoldupProfile
from sparge.ert import Electrodes, Pattern, reconstruct
from sparge.ert.contrast import LogRatios
from sparge.ert.imaging import MeshModel, Response
from sparge.ert.inversion import Inverse, Weighting, build_inverse
from sparge.ert.iteration import Quadratic, gauss_newton
from sparge.ert.mesh import mesh_disc
from sparge.virtual.column import VirtualColumn
from sparge.virtual.electrodes import record_ring

ELECTRODES, PATTERN, ARC = Electrodes(16, 0.01, height=0.02), Pattern.adjacent(16), 0.07
FRAMES, LONG, RINGS = 5000, 100_000, 4
EVERY = np.ones(PATTERN.reading_count, dtype=bool)


def rod(centres: np.ndarray) -> np.ndarray:
    return np.where(np.hypot(centres[0] - 0.4, centres[1] - 0.2) < 0.25, 0.3, 1.0)


def own_setup() -> tuple[Response, np.ndarray, Inverse]:
    """As in pyEIT: one unknown for each triangle, and the sensitivity-scaled prior."""
    disc = mesh_disc(ELECTRODES.angles, ARC, refinement=0.775)
    model = MeshModel(disc, sparse.eye_array(disc.mesh.nelements, format="csr"), None, 0.1 * ARC)
    still = PATTERN.read(model.uniform[0])
    response = Response(model, PATTERN, EVERY, LogRatios(still, still))
    root = np.linalg.norm(response.jacobian, axis=0) ** -0.5
    sample = response.jacobian @ np.log(rod(disc.centres))[:, None]
    inverse = build_inverse(response.jacobian, np.ones(208), root, still, sample.T, Weighting())
    return response, root, inverse


def peer_setup() -> JAC:
    mesh = peer_mesh.create(16, h0=0.0535)
    solver = JAC(mesh, peer_protocol.create(16, dist_exc=1, step_meas=1, parser_meas="rotate_meas"))
    solver.setup(p=0.5, lamb=0.01, method="kotre", perm=1.0, jac_normalized=True)
    return solver


def row(label: str, own: float, peer: float, unit: float = 1.0) -> tuple[object, ...]:
    return label, own * unit, peer * unit, peer / own


def compare() -> tuple[str, str]:
    """The case, and the table."""
    (own, (response, root, inverse)), (peer, solver) = timed(own_setup), timed(peer_setup)
    case = (
        f"Simulated readings of 16 electrodes, on {root.size:,} triangles here and "
        f"{solver.mesh.n_elems:,} in pyEIT {version('pyeit')}."
    )
    rows = [row("Mesh, Jacobian and inverse (s)", own, peer)]

    truth = np.log(rod(response.mesh.disc.centres))
    data, penalty = response(truth)[0], Quadratic(root, inverse.weight)
    forward = EITForward(solver.mesh, solver.fwd.protocol)
    still, volts = forward.solve_eit(1.0), forward.solve_eit(rod(solver.mesh.elem_centers.T))
    options = {"nodes": root.size, "steps": 5, "tolerance": 0.0}

    def own_iterations() -> None:
        afresh = replace(response, mesh=replace(response.mesh))  # Nothing solved is kept.
        gauss_newton(afresh, data, np.ones(208), penalty, **options)

    own, _ = timed(own_iterations)
    peer, _ = timed(lambda: solver.gn(volts, x0=1.0, maxiter=5, gtol=0.0))
    rows.append(row("Five Gauss-Newton iterations (s)", own, peer))

    noise = np.random.default_rng(1).normal(1, 0.005, (FRAMES, 208))
    mine, theirs = response.contrast.reference * np.exp(data) * noise, volts * noise

    def own_series() -> None:
        for block in np.split(mine, 10):
            inverse.images(response.contrast(block))

    def peer_series() -> None:
        for frame in theirs:
            solver.solve(frame, still, normalize=True)

    def peer_batches() -> None:
        for block in np.split(theirs, 10):
            (still - block) / np.abs(still) @ solver.H.T

    own = timed(own_series)[0]
    for label, work in (
        ("Images of a series (ms a frame)", peer_series),
        ("The same, with pyEIT's matrix applied to batches by hand", peer_batches),
    ):
        rows.append(row(label, own, timed(work)[0], 1e3 / FRAMES))
    return case, table(["Task", "Sparge", "pyEIT", "Times faster"], rows)


def long_campaign(folder: Path) -> str:
    column = VirtualColumn(0.095, 1.9, HoldupProfile(0.15, 2, 0.7), 0.0, 0.5, 0.01, 0.01)
    rng = np.random.default_rng(1)
    reference, frames = record_ring(column, ELECTRODES, ring_height=0.9, frames=1000, rng=rng)
    series = np.tile(frames, (LONG // 1000, 1))
    whole, _ = timed(lambda: reconstruct(ELECTRODES, PATTERN, reference, series, radius=0.095))
    for name, values in (("reference", reference), *((f"ring{n}", series) for n in range(RINGS))):
        with netCDF4.Dataset(folder / f"{name}.nc", "w") as file:
            file.createDimension("time", len(values))
            file.createDimension("reading", 208)
            file.createVariable("volts", "f4", ("time", "reading"))[:] = values
    rings = (
        f"{{height: {50 + 25 * n} cm, reference: reference.nc, frames: ring{n}.nc}}"
        for n in range(RINGS)
    )
    (folder / "config").mkdir()
    (folder / "config/config.yaml").write_text(
        "column: {diameter: 19 cm}\nruns: {long: {ert: {frame_rate: 100 Hz, "
        f"electrodes: {{count: 16, width: 10 mm, height: 20 mm}}, rings: [{', '.join(rings)}]}}}}}}"
    )
    used = run_command([*SPARGE, "run", "--cores", "1"], folder)
    return (
        f"The whole chain, with screening and the profile, takes {1e3 * whole / LONG:.2g} ms a "
        f"frame. `sparge run` on {LONG:,} frames\nfor each of {RINGS} rings takes {used.cpu:.0f} s "
        f"of CPU, and its largest process {used.largest:.0f} MiB."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(section("ERT", *compare(), long_campaign(Path(scratch))))
