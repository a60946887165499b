"""The hybrid: a population balance fitted to disengagement records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.core.fitting import Fit
from sparge.population_balance.balance import Balance, SizeProfile
from sparge.population_balance.objective import ALWAYS_FITTED, PRIOR_SD, Objective, ProbeSize
from sparge.population_balance.records import Blocks, DecayCurve
from sparge.population_balance.sizes import Inlet

FITTABLE = tuple(name for name in PRIOR_SD if name not in ALWAYS_FITTED)
USUALLY_FITTED = ("inlet_diameter", "inlet_width", "turbulence")
_OF_THE_MODEL = (*FITTABLE, "eddies")
_STARTS = (1.0, 0.35, 0.6, 1.7, 3.0)  # The wave law gives most speeds to two sizes.
_OPEN = 0.5  # A parameter is open if it keeps this share of its prior's deviation.
_WORST_MISFIT = 0.05
_WORST_SCORE = 3.5
_MARGIN = 3.0  # Noise may exceed its mean square by so many deviations before a misfit counts.
_PLUG_FLOW_SD = 0.05  # How well a section-mean flux can match the feed, in a circulating column.


@dataclass(frozen=True)
class HybridFit:
    """`covariance` is that of the logarithms of `names`, but of `velocity_offset` itself.

    It takes the parameters that were not fitted as exact. `sensitivities` says, for each of those,
    how far the fitted ones would follow a change of its logarithm.

    `singular_values` are those of the data's Jacobian, per prior deviation: a direction with one
    under 1 is known better from the prior. For each decay, `fitted` is the model at the times of
    `blocks`, and `left_out` its prediction by a fit to the other decays, if there are any. Both
    are scaled to its steady holdup; `steady_left_out` is not.
    """

    sizes: SizeProfile
    values: Mapping[str, float]
    names: tuple[str, ...]
    covariance: Floats
    sensitivities: Mapping[str, Floats]
    singular_values: Floats
    blocks: Sequence[Blocks]
    fitted: Sequence[Floats]
    left_out: Sequence[Floats]
    steady_left_out: Floats
    objections: tuple[str, ...]

    @property
    def sd(self) -> dict[str, float]:
        """Of the values themselves."""
        spread = dict(zip(self.names, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))
        return {
            n: sd * (1 if n == "velocity_offset" else self.values[n]) for n, sd in spread.items()
        }

    @property
    def correlation(self) -> Floats:
        spread = np.sqrt(np.diag(self.covariance))
        return self.covariance / np.outer(spread, spread)

    @property
    def prior_share(self) -> Floats:
        """Each parameter's deviation over its prior's: near 1, the data say nothing about it."""
        return np.sqrt(np.diag(self.covariance)) / [PRIOR_SD[name] for name in self.names]

    @property
    def open(self) -> tuple[str, ...]:
        """Those of the parameters asked for that the data do not determine."""
        shares = zip(self.names, self.prior_share, strict=True)
        return tuple(name for name, share in shares if share > _OPEN and name in FITTABLE)

    @property
    def misfit(self) -> Floats:
        return _misfits(self.blocks, self.fitted)

    @property
    def left_out_misfit(self) -> Floats:
        return _misfits(self.blocks, self.left_out)

    @property
    def explains(self) -> bool:
        """If not, the fitted sizes and their uncertainty mean nothing."""
        return not self.objections

    @property
    def flags(self) -> tuple[Flag, ...]:
        if self.objections:
            detail = (
                "No log-normal inlet that rises by the wave law explains the measurements: "
                f"{'; '.join(self.objections)}."
            )
            advice = "The fit must not be used. Check the record, or measure a bubble size."
            return (Flag("hybrid_rejected", detail, advice),)
        found = []
        if self.open:
            detail = f"The data leave open: {', '.join(self.open)}. The priors decide those."
            advice = "Do not quote them as measured. Add `probe_sizes`, best at two heights."
            found.append(Flag("parameters_open", detail, advice))
        if not self.left_out:
            detail = "With one decay, none can be left out to judge the fit."
            found.append(Flag("hybrid_unchecked", detail, "Record the decay at a second height."))
        return tuple(found)


def fit_hybrid(
    balance: Balance,
    decays: Sequence[DecayCurve],
    *,
    fit: Sequence[str] = USUALLY_FITTED,
    probes: Sequence[ProbeSize] = (),
    gas_velocity_sd: float = 0.02,
    velocity_factor: float = 1.0,
    downflow: bool = True,
) -> HybridFit:
    """Fit the parameters named in `fit`, about their values in `balance`, to all the data at once.

    The inlet is taken as one log-normal group. The holdup at the inlet, the offset of all
    velocities, their relative spread at one size, a dispersion coefficient and the odds of the
    `renewal` are always fitted too: each can mimic a change of size, so fixing one would give
    false confidence.
    `gas_velocity_sd` is relative. `velocity_factor` and `downflow` are those of `predict_decay`.
    """
    column, inlet = balance.column, balance.inlet
    objective = Objective(
        replace(balance, inlet=Inlet([inlet.sauter_diameter], width=inlet.width)),
        (*dict.fromkeys(fit), *ALWAYS_FITTED),
        [Blocks.of(d, column.source_height, column.gas_velocity / column.holdup) for d in decays],
        probes,
        float(np.hypot(gas_velocity_sd, _PLUG_FLOW_SD)),
        velocity_factor,
        downflow,
    )
    _check(objective, fit)
    starts = _STARTS if "inlet_diameter" in fit else _STARTS[:1]
    optima = sorted((objective.minimise(objective.start(each)) for each in starts), key=_cost)
    best, blocks = optima[0], objective.blocks
    sizes, curves = objective.predict(best.values, blocks)
    blind = [_predict_without(objective, index, best) for index in range(len(blocks)) if blocks[1:]]
    found = HybridFit(
        sizes,
        objective.values(best.values),
        tuple(objective.names),
        _spread_about_best(optima) * np.outer(objective.scales, objective.scales),
        {name: objective.sensitivity(best, name) for name in _OF_THE_MODEL if name not in fit},
        np.asarray(np.linalg.svd(best.jacobian[: -best.values.size], compute_uv=False), float),
        blocks,
        [each.scaled(curve) for each, curve in zip(blocks, curves, strict=True)],
        [each.scaled(curve) for each, curve in zip(blocks, blind, strict=False)],
        np.array([curve[0] for curve in blind]),
        (),
    )
    return replace(found, objections=_objections(objective, best, found))


def _check(objective: Objective, fit: Sequence[str]) -> None:
    column = objective.balance.column
    if not objective.blocks:
        raise InputError("The hybrid needs at least one decay to fit.")
    for name in fit:
        if name not in FITTABLE:
            raise InputError(f"'{name}' cannot be fitted. Choose from {', '.join(FITTABLE)}.")
        if not objective.centre[name] > 0:
            raise InputError(f"To fit `{name}`, give it a start above zero.")
    column.require_inside([probe.height for probe in objective.probes])


def _cost(fit: Fit) -> float:
    return float(fit.residuals @ fit.residuals)


def _misfits(blocks: Sequence[Blocks], curves: Sequence[Floats], margin: float = 0.0) -> Floats:
    pairs = zip(blocks, curves, strict=False)
    return np.array([each.misfit(curve, margin=margin) for each, curve in pairs])


def _predict_without(objective: Objective, index: int, best: Fit) -> Floats:
    others = replace(objective, blocks=[b for i, b in enumerate(objective.blocks) if i != index])
    return others.predict(others.minimise(best.values).values, [objective.blocks[index]])[1][0]


def _spread_about_best(optima: Sequence[Fit]) -> Floats:
    """Second moments about the first optimum, of normal curves at all the distinct ones."""
    distinct: list[Fit] = []
    for fit in optima:
        if all(np.linalg.norm(kept.jacobian @ (fit.values - kept.values)) > 1 for kept in distinct):
            distinct.append(fit)
    evidence = np.array([np.linalg.slogdet(fit.covariance)[1] - _cost(fit) for fit in distinct]) / 2
    gaps = [fit.values - optima[0].values for fit in distinct]
    moments = [fit.covariance + np.outer(gap, gap) for fit, gap in zip(distinct, gaps, strict=True)]
    return np.asarray(np.average(moments, axis=0, weights=np.exp(evidence - evidence.max())))


def _objections(objective: Objective, best: Fit, found: HybridFit) -> tuple[str, ...]:
    said = []
    if _misfits(found.blocks, found.fitted, _MARGIN).max() > _WORST_MISFIT:
        said.append(f"a decay is missed by {found.misfit.max():.0%} of its steady holdup, rms")
    elif _misfits(found.blocks, found.left_out, _MARGIN).max(initial=0) > 1.5 * _WORST_MISFIT:
        worst = found.left_out_misfit.max()
        said.append(f"a decay left out is missed by {worst:.0%} of its steady holdup, rms")
    gains = best.residuals[np.cumsum([each.holdup.size + 2 for each in found.blocks]) - 1]
    scores = {
        "a steady holdup is missed": np.abs(gains).max(),
        "a probe's size is missed": np.abs(objective.probe_residuals(found.sizes)).max(initial=0),
        "the gas rate is missed": abs(best.residuals[-best.values.size - 1]),
    }
    for name, distance in zip(found.names, np.abs(best.values), strict=True):
        if name in FITTABLE:
            scores[f"`{name}` has to leave its prior"] = distance
    said += [f"{what} by {by:.1f} deviations" for what, by in scores.items() if by > _WORST_SCORE]
    return tuple(said) + ("the search did not converge",) * (not best.converged)
