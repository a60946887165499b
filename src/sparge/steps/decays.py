"""The record of a shut-off, from a file of its own or from another instrument's result."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sparge.core import Flag, InputError
from sparge.core.arrays import Floats
from sparge.disengagement import Decay
from sparge.io.netcdf import Result
from sparge.io.tables import Table
from sparge.io.tables.headings import key
from sparge.io.tables.timing import timed_rows
from sparge.pressure import Calibration, calibrate_holdup
from sparge.steps.inputs import Inputs

_FRACTIONS = {"": 1.0, "1": 1.0, "-": 1.0, "–": 1.0, "m3/m3": 1.0, "v/v": 1.0, "%": 0.01}
_FRACTIONS |= dict.fromkeys(("pct", "percent", "vol%", "vol %", "vol.%", "%vol", "% v/v"), 0.01)


def _fractions(table: Table, name: str, *, any_unit: bool = False) -> Floats:
    """A column of holdup, which may be in per cent."""
    column = table.require(name)
    unit = table.unit_of(column, name, shared=True).lower()
    if not (any_unit or unit in _FRACTIONS):
        raise table.source.error(
            f"column '{table.label(column)}' is in {unit}, which is no holdup. Give "
            "`steady_holdup` to scale it."
        )
    return table.values(column) * _FRACTIONS.get(unit, 1.0)


def _start(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: settings[name] for name in ("shutoff_time", "source_height")}


def _from_level(inputs: Inputs, table: Table, time: Floats) -> Decay:
    settings, clear = inputs.settings["disengagement"], inputs.settings["column"]["liquid_height"]
    level = table.numbers(settings["level"], "m")
    decay = Decay.of_level(time, level, clear_level=clear, **_start(settings))
    if clear is None and not decay.resting.all():
        raise table.source.error(
            "the level is still falling when the record ends, so it does not show the gas-free "
            "level. Give column.liquid_height."
        )
    return decay


def from_file(inputs: Inputs) -> Decay:
    settings = inputs.settings["disengagement"]
    table, time = timed_rows(inputs.table(settings))
    if settings["level"]:
        return _from_level(inputs, table, time)
    scaled = bool(settings["steady_holdup"] or settings["calibration"])
    planes = settings["planes"]
    values = [_fractions(table, name, any_unit=scaled) for name in planes]
    heights = list(planes.values())
    return Decay.of_planes(time, values, heights, names=tuple(planes), **_start(settings))


def _from_result(inputs: Inputs, stage: str) -> tuple[Decay, list[Flag]]:
    data, settings = inputs.result(stage), inputs.settings["disengagement"]
    if stage == "ert":
        names = np.array([f"ring {number}" for number in data.ring.values])
        series, delay = data.holdup_series.values, data.ring_delay.values
        taps = np.column_stack([data.ring_height.values] * 2)
    else:
        names, series = data.section.values, data.section_holdup_series.values
        taps = np.column_stack([data.lower_tap.values, data.upper_tap.values])
        delay = np.zeros(names.size)
    # The level can fall past a sensor, which then reads the air above it as gas.
    level = inputs.settings["column"]["liquid_height"] or np.inf
    last = np.array([np.nanmedian(row[np.isfinite(row)][-5:]) for row in series])
    uncovered = (taps[:, 1] > level) | (last > np.nanmedian(series[:, :5], axis=1) + 0.05)
    keep = (taps[:, 1] > settings["source_height"]) & ~uncovered
    if not keep.any():
        raise InputError(
            f"No sensor of `{stage}` lies between the source of the gas and the gas-free level. "
            "Check `disengagement.source_height` and `column.liquid_height`."
        )
    flag = Flag(
        "sensor_left_out",
        f"{', '.join(names[~keep])}: below the source of the gas, or uncovered as the level falls.",
        "Check `source_height` and `column.liquid_height`.",
    )
    decay = Decay.of_sections(
        data.time.values,
        series[keep],
        taps[keep],
        delay=delay[keep],
        names=tuple(map(str, names[keep])),
        **_start(settings),
    )
    return decay, [] if keep.all() else [flag]


def _gaps(decay: Decay) -> list[Flag]:
    known = np.isfinite(decay.holdup)
    inside = (
        np.logical_or.accumulate(known, 1) & np.logical_or.accumulate(known[:, ::-1], 1)[:, ::-1]
    )
    if not (missing := int((inside & ~known).sum())):
        return []
    detail = f"{missing} values within the record are missing, and were left out of the fit."
    return [Flag("decay_gaps", detail, "Check that no front passed during a long gap.")]


def read_decay(inputs: Inputs) -> tuple[Decay, list[Flag]]:
    """The record as the sensors gave it."""
    if stage := inputs.settings["disengagement"]["from"]:
        return _from_result(inputs, stage)
    decay = from_file(inputs)
    return decay, _gaps(decay)


def by_sensor(given: Mapping[str, Any], decay: Decay, setting: str) -> list[Any]:
    """A setting's entry for each sensor, or None."""
    if unknown := sorted(given.keys() - set(decay.names)):
        raise InputError(
            f"`disengagement.{setting}` names '{unknown[0]}', but the planes are "
            f"{', '.join(decay.names)}."
        )
    return [given.get(name) for name in decay.names]


def _curves(table: Table, decay: Decay, planes: np.ndarray) -> dict[int, Calibration]:
    """The calibration of each plane that has holdups, by its index."""
    signal, holdup, curves = table.numbers("signal"), _fractions(table, "holdup"), {}
    for index, name in enumerate(decay.names):
        if (pairs := (planes == key(name)) & np.isfinite(signal + holdup)).any():
            try:
                curves[index] = calibrate_holdup(signal[pairs], holdup[pairs])
            except InputError as error:
                raise table.source.error(f"for '{name}': {error}") from error
    if not curves:
        raise table.source.error(f"no row has a holdup for any of {', '.join(decay.names)}.")
    return curves


def _add_pairs(result: Result, curves: Mapping[int, Calibration], planes: int) -> None:
    pairs = np.full((2, planes, max(each.signal.size for each in curves.values())), np.nan)
    for index, curve in curves.items():
        pairs[:, index, : curve.signal.size] = curve.signal, curve.holdup
    result.add("steady_signal_pairs", pairs[0], "plane pair")
    result.add("steady_holdup_pairs", pairs[1], "plane pair")


def _calibrated(inputs: Inputs, decay: Decay, result: Result) -> Floats:
    """Each plane's steady holdup from its steady signal. Planes without holdups borrow a curve."""
    table = inputs.table(inputs.settings["disengagement"]["calibration"])
    planes = np.array([key(text) for text in table.require("plane").texts])
    rate, signal = table.numbers("gas_velocity", "m/s", complete=True), table.numbers("signal")
    curves, found = _curves(table, decay, planes), []
    for index, name in enumerate(decay.names):
        rows = (planes == key(name)) & np.isfinite(signal)
        rows &= np.isclose(rate, inputs.settings["gas_velocity"], rtol=0.005, atol=0)
        if not rows.any():
            raise table.source.error(f"no row has a signal for '{name}' at this gas velocity.")
        nearest = min(curves, key=lambda other: abs(decay.upper[other] - decay.upper[index]))
        value, sd, flags = curves[nearest].predict(signal[rows].mean())
        found.append((float(value), float(sd)))
        if nearest != index:
            detail = (
                f"The calibration has no holdups here, so that of {decay.names[nearest]} served."
            )
            flags += (Flag("calibration_borrowed", detail, "Add taps round this plane."),)
        result.flag([*curves[nearest].flags, *flags], name)
    if (unused := ~np.isin(planes, [key(name) for name in decay.names])).any():
        detail = (
            f"{unused.sum()} rows of the calibration, from {table.at(int(unused.argmax()))}, name "
            "no plane of this run."
        )
        result.flag([Flag("calibration_unused", detail, "Check the names of the planes.")])
    values, sds = np.transpose(found)
    result.add("calibrated_holdup", values, "plane", sd=sds)
    _add_pairs(result, curves, len(decay.names))
    return np.asarray(values)


def stated_holdup(inputs: Inputs, decay: Decay, result: Result) -> Floats | None:
    """The steady holdup at each sensor, if the settings give it."""
    settings = inputs.settings["disengagement"]
    if settings["calibration"]:
        return _calibrated(inputs, decay, result)
    if not isinstance(stated := settings["steady_holdup"], dict):
        return None if stated is None else np.full(len(decay.names), stated)
    if None in (values := by_sensor(stated, decay, "steady_holdup")):
        name = decay.names[values.index(None)]
        raise InputError(f"`disengagement.steady_holdup` has no value for '{name}'. Add it.")
    return np.array(values)
