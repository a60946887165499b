"""How many objects there are, and of which kind: a search over changes to the best scene."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from scipy import ndimage
from scipy.spatial.distance import cdist

from sparge.core.arrays import Floats
from sparge.ert.objects.evidence import INSIDE, LATTICE, PLACES
from sparge.ert.objects.fitting import MARGIN, Problem, Scene, spreads
from sparge.ert.objects.outline import CONDUCTING, INSULATING, Outline

_MOST_OBJECTS = 8
# Counted in solutions rather than seconds, so that the result is the same on any machine.
_MOST_EFFORT = 4000

Outlines = list[Outline]


def find_objects(problem: Problem) -> Scene:
    """Start from the blobs of linear images, then add, remove, split and merge while that helps."""
    dipoles = problem.evidence.dipoles(problem.tank)
    empty = problem.scene([], 0.0)
    assert empty is not None
    best = empty = problem.refine(empty, 8, 0.3)
    for start in _starts(problem, empty, dipoles):
        best = _better(problem, best, start, empty.background)
    while problem.effort < _MOST_EFFORT:
        before = best
        for outlines in _changes(problem, best, dipoles):
            best = _better(problem, best, outlines, best.background)
            if best.cost < before.cost - 3 or problem.effort > _MOST_EFFORT:
                break
        else:
            break
    return problem.refine(best, 30, 0.02)


def _better(problem: Problem, best: Scene, outlines: Outlines, background: float) -> Scene:
    """Refine the `outlines` for as long as they gain fast enough to overtake the `best`."""
    scene = problem.scene(_separated(outlines), background)
    if scene is None:
        return best
    for _ in range(5):
        before, scene = scene.cost, problem.refine(scene, 6, 1.0)
        gain = before - scene.cost
        if gain < 1 or scene.cost - 1.5 * gain > best.cost or problem.effort > _MOST_EFFORT:
            break
    return scene if scene.cost < best.cost else best


def _separated(outlines: Outlines) -> Outlines:
    """The outlines, shrunk until they are clear of each other and of the wall."""
    outlines = list(outlines)
    for _ in range(30):
        crowded = [
            index
            for index, each in enumerate(outlines)
            if _room(each.curve.points, outlines[:index] + outlines[index + 1 :]).min() < MARGIN / 2
        ]
        if not crowded:
            break
        for index in crowded:
            values = outlines[index].values.copy()
            values[2] -= 0.06
            outlines[index] = Outline(outlines[index].kind, values)
    return outlines


def _room(points: np.ndarray, outlines: Sequence[Outline]) -> Floats:
    return np.min([1 - np.abs(points), *(each.clearance(points) for each in outlines)], axis=0)


def _starts(problem: Problem, empty: Scene, dipoles: Floats) -> Iterator[Outlines]:
    """A circle on each peak of linear images, which are smoothed less and less."""
    level = problem.slopes(empty)[0]
    model = dipoles - np.outer(dipoles @ level, level) / (level @ level)
    places = np.column_stack([PLACES.real, PLACES.imag])
    spread = np.linalg.norm(model, axis=1) ** -0.35
    prior = np.exp(-cdist(places, places) / 0.15) * np.outer(spread, spread) @ model
    squares, turn = np.linalg.eigh(model.T @ prior)
    for weight in (1e-2, 1e-3, 1e-4):
        image = np.zeros(LATTICE.shape)
        data = -empty.residuals @ turn / (squares + weight * squares[-1])
        image[INSIDE] = prior @ (turn @ data)
        yield list(_circles(image))[:_MOST_OBJECTS]


def _circles(image: Floats) -> Iterator[Outline]:
    size = np.abs(image)
    peaks = (size == ndimage.maximum_filter(size, 5)) & (size > 0.35 * size.max())
    for centre, peak in sorted(zip(LATTICE[peaks], image[peaks], strict=True), key=_strongest):
        near = np.abs(LATTICE - centre) < 0.3
        radius = np.sqrt(np.clip((image[near] * np.sign(peak)).sum(), 0.05**2, 0.25**2))
        yield Outline.circle(INSULATING if peak > 0 else CONDUCTING, centre, 0.8 * radius)


def _strongest(peak: tuple[complex, float]) -> float:
    return -abs(peak[1])


def _changes(problem: Problem, scene: Scene, dipoles: Floats) -> Iterator[Outlines]:
    held = sorted(scene.outlines, key=lambda each: each.area)

    def without(*gone: Outline) -> Outlines:
        return [each for each in held if each not in gone]

    roomy = len(held) < _MOST_OBJECTS
    additions = list(_additions(problem, scene, dipoles)) if roomy else []
    yield from (without(each) for each in held if each.area < 0.01)
    yield from ([*held, each] for each in additions[:1])
    for one, other in combinations(held, 2):
        if one.kind == other.kind and other.clearance(one.curve.points).min() < 0.2:
            yield [*without(one, other), _merged(one, other)]
    for each in held[::-1] if roomy else []:
        yield [*without(each), *_split(each, 1)]
    yield from ([*held, each] for each in additions[1:])
    yield from (without(each) for each in held if each.area >= 0.01)
    yield [Outline.circle(each.kind, _centroid(each), 0.9 * np.sqrt(each.area)) for each in held]
    for each in held[::-1] if roomy else []:
        yield [*without(each), *_split(each, 1j)]


def _additions(problem: Problem, scene: Scene, dipoles: Floats) -> Iterator[Outline]:
    """Circles where a small object explains most of what moving the present ones cannot."""
    slopes = problem.slopes(scene) * spreads(scene)[:, None]
    normal = slopes @ slopes.T + 30 * scene.variance * np.eye(len(slopes))
    beyond = dipoles - (dipoles @ slopes.T) @ np.linalg.solve(normal, slopes)
    pull, stiffness = -beyond @ scene.residuals, (beyond * dipoles).sum(axis=1)
    room = _room(PLACES, scene.outlines)
    gain = np.where(room > 0.08, pull**2 / stiffness, 0)
    for _ in range(4):
        at = gain.argmax()
        if not gain[at]:
            return
        radius = min(max(1.3 * np.sqrt(abs(pull[at] / stiffness[at])), 0.06), room[at] - MARGIN)
        yield Outline.circle(INSULATING if pull[at] > 0 else CONDUCTING, PLACES[at], radius)
        gain[(np.abs(PLACES - PLACES[at]) < 0.35) & (pull * pull[at] > 0)] = 0


def _centroid(outline: Outline) -> complex:
    spokes = outline.curve.points - outline.centre
    return outline.centre + 2 / 3 * np.average(spokes, weights=np.abs(spokes) ** 2)


def _merged(one: Outline, other: Outline) -> Outline:
    area = one.area + other.area
    centre = (one.area * _centroid(one) + other.area * _centroid(other)) / area
    return Outline.circle(one.kind, centre, np.sqrt(area))


def _split(outline: Outline, turn: complex) -> Outlines:
    """Two circles along its longest axis, or along that axis turned."""
    centre = _centroid(outline)
    spokes = outline.curve.points - centre
    axis = turn * np.exp(0.5j * np.angle(np.sum(spokes**2)))
    reach = 0.6 * np.abs((spokes / axis).real).max()
    radius = min(np.sqrt(outline.area / 2), 0.85 * reach)
    return [Outline.circle(outline.kind, centre + side * reach * axis, radius) for side in (1, -1)]
