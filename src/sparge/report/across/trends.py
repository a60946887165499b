"""The campaign's main results against gas velocity, by sets of runs that are otherwise alike."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from sparge.correlations import Correlated
from sparge.report.across import expectations
from sparge.report.across.expectations import Expectation
from sparge.report.estimates import Estimate
from sparge.report.run_outcome import RunOutcome

_MOST_SETS = 6  # in a figure, which is as many as there are distinct colours


@dataclass(frozen=True)
class Source:
    """The first of `names` that a run's `stage` has."""

    label: str
    stage: str
    names: tuple[str, ...]
    is_model: bool = False

    def of(self, run: RunOutcome) -> list[Estimate]:
        ran = run.stages.get(self.stage)
        name = next((name for name in self.names if ran and ran.values(name)), "")
        return [each for each in ran.of(name) if math.isfinite(each.value)] if ran else []


@dataclass(frozen=True)
class Quantity:
    """`scale` takes SI to the unit of the `axis`. The first usable expectation is drawn."""

    title: str
    axis: str
    scale: float
    sources: tuple[Source, ...]
    expectations: tuple[Expectation, ...]


QUANTITIES = (
    Quantity(
        "Gas holdup",
        "Mean gas holdup (–)",
        1,
        (Source("runs", "holdup", ("mean_holdup",)),),
        (expectations.HOLDUP,),
    ),
    Quantity(
        "Liquid velocity on the axis",
        "Axial velocity (cm/s)",
        100,
        (
            Source("CARPT", "carpt_flow", ("centre_axial_velocity",)),
            Source("model", "recirculation", ("centre_liquid_velocity",), is_model=True),
        ),
        (expectations.UPFLOW,),
    ),
    Quantity(
        "Axial dispersion of the liquid",
        "Dispersion coefficient (cm²/s)",
        1e4,
        (
            Source("tracer", "rtd", ("column_dispersion", "batch_dispersion", "pair_dispersion")),
            Source("model", "liquid_mixing", ("axial_dispersion",), is_model=True),
        ),
        (expectations.DISPERSION,),
    ),
    Quantity(
        "Residence time of the liquid",
        "Mean residence time (s)",
        1,
        (
            Source("tracer", "rtd", ("mean_time",)),
            Source("model", "liquid_mixing", ("mean_time",), is_model=True),
        ),
        (expectations.SPACE_TIME,),
    ),
    Quantity(
        "Bubble size",
        "Sauter diameter (mm)",
        1e3,
        (
            Source("disengagement", "disengagement", ("sauter_diameter",)),
            Source("model", "population_balance", ("mean_sauter_diameter",), is_model=True),
        ),
        (expectations.BUBBLE_SIZE,),
    ),
    Quantity(
        "Mass transfer",
        "kLa (1/s)",
        1,
        (
            Source("gas mixing model", "gas_mixing", ("developed_kla",), is_model=True),
            Source("population balance", "population_balance", ("mean_kla",), is_model=True),
        ),
        (expectations.KLA, expectations.KLA_WITHOUT_DIFFUSIVITY),
    ),
)


def gas_velocity(run: RunOutcome) -> float:
    return run.settings.gas_velocity or 0.0


@dataclass(frozen=True)
class RunSet:
    """If `is_alike`, the runs share column, fluids and feed, so that a line may join them."""

    runs: list[RunOutcome]
    is_alike: bool = True

    @property
    def span(self) -> np.ndarray:
        """Gas velocities a little beyond those of the runs."""
        velocities = [gas_velocity(run) for run in self.runs]
        return np.linspace(0.85 * min(velocities), 1.08 * max(velocities), 40)

    def series(self, source: Source) -> Iterator[np.ndarray]:
        """For each probe, or for the one value: rows of gas velocity, value, sd and model sd."""
        rows: dict[tuple[str, str], list[tuple[float, ...]]] = {}
        for run in sorted(self.runs, key=gas_velocity):
            for e in source.of(run):
                rows.setdefault((e.quantity, e.label), []).append(
                    (gas_velocity(run), e.value, e.sd, e.model_sd)
                )
        return (np.array(each).T for each in rows.values())


@dataclass(frozen=True)
class Panel:
    """`curves` holds what is `expected` of some of the sets, by their index."""

    quantity: Quantity
    expected: Expectation | None = None
    curves: dict[int, Correlated] = field(default_factory=dict)


@dataclass(frozen=True)
class Trends:
    """What one figure shows."""

    sets: list[RunSet]
    panels: list[Panel]

    @property
    def runs(self) -> list[RunOutcome]:
        return [run for each in self.sets for run in each.runs]


def _has(run: RunOutcome, quantity: Quantity) -> bool:
    return any(source.of(run) for source in quantity.sources)


def _panel(quantity: Quantity, sets: Sequence[RunSet]) -> Panel:
    shown = {
        index: each
        for index, each in enumerate(sets)
        if each.is_alike and any(_has(run, quantity) for run in each.runs)
    }
    for expected in quantity.expectations:
        curves = {n: expected.at(each.runs[0].settings, each.span) for n, each in shown.items()}
        if known := {index: curve for index, curve in curves.items() if curve}:
            return Panel(quantity, expected, known)
    return Panel(quantity)


def _sets(runs: Sequence[RunOutcome]) -> list[RunSet]:
    alike: dict[str, list[RunOutcome]] = {}
    for run in runs:
        key = run.settings.model_dump_json(include={"column", "fluids", "liquid_velocity"})
        alike.setdefault(key, []).append(run)
    sets = [RunSet(each) for each in alike.values()]
    lone = [each for each in sets if len(set(map(gas_velocity, each.runs))) == 1]
    if len(sets) <= _MOST_SETS or not lone:
        return sets
    others = RunSet([run for each in lone for run in each.runs], is_alike=False)
    return [*(each for each in sets if not any(each is one for one in lone)), others]


def find_trends(runs: Sequence[RunOutcome]) -> list[Trends]:
    """Nothing, unless there are results at two gas velocities."""
    usable = [r for r in runs if gas_velocity(r) and any(_has(r, q) for q in QUANTITIES)]
    if len(set(map(gas_velocity, usable))) < 2:
        return []
    sets, figures = _sets(usable), []
    for start in range(0, len(sets), _MOST_SETS):
        some = sets[start : start + _MOST_SETS]
        present = [q for q in QUANTITIES if any(_has(r, q) for each in some for r in each.runs)]
        figures.append(Trends(some, [_panel(quantity, some) for quantity in present]))
    return figures
