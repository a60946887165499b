"""Whether the population balance bears out the measurements that it starts from."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sparge.core import Flag
from sparge.population_balance import SizeProfile, predict_decay
from sparge.population_balance.classes import MeasuredClasses
from sparge.steps.inputs import Inputs

if TYPE_CHECKING:
    from xarray import Dataset

_WORST_MISMATCH = 0.2
_MOST_GROWTH = 1.5
_WORST_HOLDUP = 0.2
_AGAINST_THE_CLASSES = (
    *("poor_fit", "early_loss", "tail_missing", "holdup_unassigned", "flux_mismatch"),
    *("velocity_at_limit", "classes_arbitrary", "diameter_beyond_law"),
)


def judge_classes(classes: MeasuredClasses, sizes: SizeProfile, flags: Sequence[str]) -> list[Flag]:
    """Doubts about an inlet of measured `classes`, whose own stage raised the named `flags`."""
    reasons = []
    if raised := [name for name in _AGAINST_THE_CLASSES if name in flags]:
        reasons.append(f"the disengagement is flagged ({', '.join(raised)})")
    if (mismatch := classes.speed_mismatch(sizes)) > _WORST_MISMATCH:
        reasons.append(
            f"bubbles of the classes' diameters would rise at speeds {mismatch:.0%} from the "
            "measured ones, rms"
        )
    before, after = sizes.balance.inlet.sauter_diameter, sizes.mean_sauter_diameter
    if not 1 / _MOST_GROWTH <= after / before <= _MOST_GROWTH:
        reasons.append(
            f"the kernels turn the classes' {1e3 * before:.2g} mm into a mean of "
            f"{1e3 * after:.2g} mm, although the classes were seen along the column"
        )
    detail = (
        f"The sizes are in doubt: {'; '.join(reasons)}. Those at the inlet are taken as uncertain "
        "by at least a factor of 2."
    )
    advice = (
        "Give a measured size as `inlet_diameter`. In a liquid that hinders coalescence, lower "
        "`turbulence` and `buoyancy`."
    )
    return [Flag("sizes_unexplained", detail, advice)] if reasons else []


def judge_holdups(sizes: SizeProfile, record: "Dataset | None") -> list[Flag]:
    """At one gas flux the holdup changes little with height, whatever the sensors say."""
    if record is None or "clear_level" in record:
        return []
    places = zip(record.plane_lower.values, record.plane_upper.values, strict=True)
    width = float(record.sensor_width)
    model = np.concatenate([predict_decay(sizes, 0, *at, sensor_width=width) for at in places])
    measured = record.steady_holdup.values
    gaps = np.abs(measured - model)
    missed = gaps > np.fmax(_WORST_HOLDUP * model, 3 * record.steady_holdup_sd.values)
    if not missed.any():
        return []
    worst = int(np.argmax(missed * gaps))
    detail = (
        f"'{record.plane_name.values[worst]}' has a steady holdup of {measured[worst]:.3g}, where "
        f"the balance has {model[worst]:.3g}."
    )
    advice = "Check the sensors' scales. Quote the column's means, and not the profiles."
    return [Flag("holdup_unexplained", detail, advice)]


def judge_tubes(inputs: Inputs) -> list[Flag]:
    if not inputs.settings["column"]["tubes"]:
        return []
    detail = "The kernels are those of an open column, and the tubes are left out."
    return [Flag("kernels_without_tubes", detail, "Fit `turbulence` and `breakage` to a size.")]
