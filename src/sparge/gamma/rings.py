"""Azimuthal averages of an image, with their errors, and the radial profiles that fit them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.interpolate import BSpline
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array

from sparge.core import Flag, ProfileEstimate
from sparge.core.arrays import Floats
from sparge.core.quadrature import unit_gauss
from sparge.gamma.abel import AbelProfile, even_powers, fit_polynomial
from sparge.gamma.diagnostics import excess_variance
from sparge.gamma.pixels import Grid
from sparge.gamma.power_law import fit_power_law

_RINGS, _NODES, _CHORD_NODES = 10, 6, 24
_LARGEST_CORRECTION = 0.05  # a prior, for what the rays leave open of the radial part


@dataclass(frozen=True)
class Rings:
    """Mean holdup of the fluid between the `edges` (radii), with its covariance.

    Row k of `weights` averages values at the relative radii `xi` over ring k.
    """

    edges: Floats
    holdup: Floats
    covariance: Floats
    xi: Floats
    weights: Floats

    @property
    def sd(self) -> Floats:
        """The standard uncertainty of each ring's holdup."""
        return np.sqrt(np.diag(self.covariance))

    @property
    def centres(self) -> Floats:
        """Each ring's mean relative radius, weighted by area."""
        return self.weights @ self.xi


def _edges(grid: Grid, x: Floats, fluid: Floats) -> Floats:
    """Even rings, joined until each holds fluid and has a ray that runs no further in."""
    edges = [0.0]
    for edge in np.linspace(0, 1, min(_RINGS, grid.pixels // 3) + 1)[1:-1]:
        sides = [(edges[-1], edge), (edge, np.inf)]
        if all(((a <= at) & (at < b)).any() for a, b in sides for at in (x, grid.xi[fluid > 0.3])):
            edges.append(edge)
    return np.array([*edges, 1.0])


def _splines(edges: Floats) -> BSpline:
    """Quadratic splines with knots at the `edges`, all level on the axis."""
    joined = np.eye(edges.size + 1)[:, 1:]
    joined[0, 0] = 1
    return BSpline(np.pad(edges, 2, mode="edge"), joined, 2)


def _gram(terms: Floats, weights: Floats) -> Floats:
    return np.einsum("ni,nj->ij", terms * weights[:, None], terms)


def ring_averages(
    grid: Grid,
    lengths: csr_array,
    x: Floats,
    fraction: Floats,
    image: Floats,
    residuals: Floats,
    weights: Floats,
) -> Rings:
    """Average the `image` in rings, freed of the blur of its reconstruction and of its pixels.

    A ray, `x` radii from the axis, measures the length of gas ``lengths @ (fraction * holdup)``,
    and the image leaves `residuals` of that with inverse variances `weights`. The image's radial
    part is replaced by a spline that is fitted to the rays themselves, along exact chords. The
    averages then owe nothing to the smoothing, and have the covariance of that fit.
    """
    fluid = grid.area * fraction
    edges = _edges(grid, np.abs(x), fluid)
    count, (nodes, spans) = edges.size - 1, unit_gauss(_NODES)
    splines = _splines(edges)
    terms = splines(grid.xi)
    radial = np.linalg.lstsq(_gram(terms, fluid), np.einsum("ni,n->i", terms, fluid * image))[0]
    rest = image - np.einsum("ni,i->n", terms, radial)

    distances, of_ray = np.unique(np.abs(x), return_inverse=True)
    half = np.sqrt(1 - distances**2)[:, None]
    steps, lengths_of_steps = (part[_CHORD_NODES:] for part in leggauss(2 * _CHORD_NODES))
    along = splines(np.hypot(distances[:, None], half * steps))
    design = (2 * grid.radius * half * np.einsum("nqi,q->ni", along, lengths_of_steps))[of_ray]
    if (fraction != 1).any():
        design -= lengths @ ((1 - fraction)[:, None] * terms)
    left = residuals + lengths @ (fraction * (image - rest)) - np.einsum("ni,i->n", design, radial)
    covariance = np.linalg.inv(_gram(design, weights) + np.eye(count + 1) / _LARGEST_CORRECTION**2)
    radial = radial + covariance @ np.einsum("ni,n->i", design, weights * left)
    covariance = covariance * max(1.0, float(np.mean(weights * residuals**2)))

    xi = edges[:-1, None] + np.diff(edges)[:, None] * nodes
    shares = spans * xi / np.sum(spans * xi, axis=1, keepdims=True)
    averaging = (np.eye(count)[..., None] * shares).reshape(count, -1)
    means = averaging @ splines(xi.ravel())
    ring = np.minimum(np.searchsorted(edges, grid.xi, side="right") - 1, count - 1)
    holdup = means @ radial + np.bincount(ring, fluid * rest) / np.bincount(ring, fluid)
    return Rings(edges, holdup, means @ covariance @ means.T, xi.ravel(), averaging)


def fit_rings(
    rings: Rings, *, exponent: float | None = None, lowest: float = 0.0
) -> tuple[ProfileEstimate, AbelProfile, float, list[Flag]]:
    """The power law and the polynomial that fit the rings; the former's chi-square and flags.

    The chi-square is per degree of freedom. The power law's mean is corrected by the area average
    of its residuals, so that it holds for a profile of any shape.
    """
    root = np.linalg.cholesky(rings.covariance)
    model, data = (solve_triangular(root, a, lower=True) for a in (rings.weights, rings.holdup))
    estimate, fit, flags = fit_power_law(
        lambda profile: model @ profile(rings.xi), data, data.size, exponent, lowest
    )
    areas = np.diff(rings.edges**2)
    mean = estimate.profile.mean + areas @ (
        rings.holdup - rings.weights @ estimate.profile(rings.xi)
    )
    scale = np.array([np.sqrt(areas @ rings.covariance @ areas) / estimate.sd[0], 1, 1])
    estimate = replace(
        estimate,
        profile=replace(estimate.profile, mean=float(mean)),
        covariance=estimate.covariance * np.outer(scale, scale),
    )
    for terms in range(min(3, data.size), min(5, data.size) + 1):
        design = model @ even_powers(rings.xi, terms)
        abel = fit_polynomial(design, data)
        if excess_variance(data - design @ abel.coefficients, terms) == 1:
            break
    return estimate, abel, fit.reduced_chi_square, flags
