"""The simulated runs of the coverage study: their truths, and instruments that are imperfect.

Each imperfection is a physical mechanism that the analysis is not told about. A constant below is
a standard deviation, and a pair is a range.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import lfilter

from sparge.campaign.settings.uncertainty import Uncertainty
from sparge.core import HoldupProfile
from sparge.core.air_water import HOLDUP_AT_1_CM_S, velocity_exponent
from sparge.core.arrays import Floats
from sparge.core.radiation import ISOTOPES, attenuation
from sparge.ert import Electrodes, Pattern
from sparge.io.tables.writer import write_simulated
from sparge.mixing import scale_up
from sparge.recirculation import Fluids
from sparge.virtual import electrodes, particle, probe, scanner, taps, tracer
from sparge.virtual.column import VirtualColumn

Settings = dict[str, Any]
Rng = np.random.Generator

RADIUS, HEIGHT, WALL = 0.095, 1.9, 0.0064  # m
FLUIDS = Fluids(998.2, 1.002e-3, 0.0728, 1.204)  # water and air
PER_KELVIN = 0.02  # of the liquid's conductivity

GAS_VELOCITY, LIQUID_VELOCITY = (0.04, 0.16), (0.01, 0.05)  # m/s
EXPONENT, WALL_PARAMETER = (1.8, 4.0), (0.3, 0.8)
ABOUT_CORRELATION = (0.8, 1.2)  # of the holdup and the centre-line velocity
ABOUT_DIFFUSIVITY = (0.5, 1.5)
EXPANSION = (0.0, 0.15)  # rise of the holdup from floor to surface, over its mean

GAMMA_HEIGHT = (0.7, 1.2)  # m
REALIGNMENT = 3e-4  # m, of each scan
SOURCE_DRIFT = 0.004  # of each scan's count rate

RING_HEIGHTS = (0.7, 1.2)  # m
WARMER, WARMER_SD = 0.2, 0.4  # K, the gassed liquid over its reference
MISPLACEMENT = 5e-4  # m, of each electrode round the wall
CHANNEL_DRIFT = 0.003  # of each electrode's gain, since the reference

TAP_HEIGHTS = (0.45, 0.95, 1.45)  # m
TAP_PLACE = 1.75e-3  # m
TAP_ZERO = 25.0  # Pa, of each transmitter
WALL_SHEAR = (0.0, 2.0)  # Pa, of the liquid that falls along the wall

LEAD, RECORD = (30.0, 120.0), (5.0, 8.0)  # s before the injection; mean times after it
RISE = (0.3, 1.5)  # of the baseline
PROBE_LAG, CONTACT_TIME = (0.04, 0.15), (0.015, 0.04)  # s
STEADY_SHARE = 0.25  # of the runs have neither drift nor wander
DRIFT = 0.1  # K over the record
WANDER, THERMAL_LAG = (0.02, 0.3), (30.0, 300.0)  # K; s

TRACKING_TIME, DWELL_TIME = (300.0, 1800.0), 0.02  # s
POSITION_NOISE = (1e-3, 4e-3)  # m across the column, and half as much again along it


@dataclass(frozen=True)
class Truth:
    """The `column` has the holdup of mid-height, which is also the mean over the height."""

    column: VirtualColumn
    gas_velocity: float
    expansion: float
    steady: bool

    def at(self, height: float) -> VirtualColumn:
        """A column that is everywhere as this one is at `height`."""
        holdup, above = self.column.holdup, height / self.column.height - 0.5
        local = replace(holdup, mean=holdup.mean * (1 + self.expansion * above))
        return replace(self.column, holdup=local)


def _log_uniform(rng: Rng, ends: tuple[float, float]) -> float:
    return float(np.exp(rng.uniform(*np.log(ends))))


def _save(name: str, columns: dict[str, Any]) -> str:
    write_simulated(Path("raw_data", name), columns, "a run of the coverage study")
    return f"raw_data/{name}"


def draw_truth(rng: Rng) -> Truth:
    """A column near the air-water correlations, whose surface is not quite where it is read."""
    gas = rng.uniform(*GAS_VELOCITY)
    usual_holdup = HOLDUP_AT_1_CM_S * (100 * gas) ** velocity_exponent(2 * RADIUS)
    mean = usual_holdup * rng.uniform(*ABOUT_CORRELATION)
    usual = scale_up(mean, radius=RADIUS, radial_diffusivity=1.0)
    column = VirtualColumn(
        radius=RADIUS,
        height=HEIGHT * rng.normal(1, Uncertainty().height),
        holdup=HoldupProfile(mean, rng.uniform(*EXPONENT), rng.uniform(*WALL_PARAMETER)),
        liquid_velocity=_log_uniform(rng, LIQUID_VELOCITY),
        centre_velocity=2 * usual.recirculation_velocity * rng.uniform(*ABOUT_CORRELATION),
        axial_diffusivity=usual.axial_diffusivity * rng.uniform(*ABOUT_DIFFUSIVITY),
        radial_diffusivity=usual.axial_diffusivity / 10 * rng.uniform(*ABOUT_DIFFUSIVITY),
    )
    return Truth(column, gas, rng.uniform(*EXPANSION), bool(rng.random() < STEADY_SHARE))


def conditions(truth: Truth, rng: Rng) -> Settings:
    """What the operator writes down, from flow meters that are off by their default uncertainty."""
    meters = Uncertainty()
    gas = truth.gas_velocity * rng.normal(1, meters.gas_velocity)
    liquid = truth.column.liquid_velocity * rng.normal(1, meters.liquid_velocity)
    wall = {"material": "acrylic", "thickness": f"{WALL} m"}
    water = {
        "density": f"{FLUIDS.liquid_density} kg/m3",
        "viscosity": f"{FLUIDS.liquid_viscosity} Pa s",
        "surface_tension": f"{FLUIDS.surface_tension} N/m",
    }
    return {
        "column": {"diameter": f"{2 * RADIUS} m", "height": f"{HEIGHT} m", "wall": wall},
        "fluids": {"liquid": water, "gas": {"density": f"{FLUIDS.gas_density} kg/m3"}},
        "gas_velocity": f"{gas} m/s",
        "liquid_velocity": f"{liquid} m/s",
    }


def record_gamma(truth: Truth, rng: Rng) -> Settings:
    """Three traverses at one height, with the scanner set up anew for each."""
    energy, offsets = ISOTOPES["Cs-137"].mean_energy, 0.93 * RADIUS * np.linspace(-1, 1, 31)
    height, files = rng.uniform(*GAMMA_HEIGHT), {}
    for state, holdup in (("empty", 1.0), ("full", 0.0), ("operating", truth.at(height).holdup)):
        scan = scanner.scan(
            offsets + rng.normal(0, REALIGNMENT),
            radius=RADIUS,
            wall_thickness=WALL,
            wall_attenuation=attenuation("acrylic", energy),
            holdup=holdup,
            liquid_attenuation=attenuation("water", energy),
            open_counts=4e5 * rng.normal(1, SOURCE_DRIFT),
            rng=rng,
        )
        table = {"offset [m]": offsets, "counts": scan.counts.astype(int)}
        files[state] = _save(f"gamma_{state}.csv", table)
    return files | {"height": f"{height} m"}


def _rings(truth: Truth, rng: Rng) -> Iterator[Settings]:
    warming, pattern = 1 + PER_KELVIN * rng.normal(WARMER, WARMER_SD), Pattern.adjacent(16)
    for number, height in enumerate(RING_HEIGHTS, 1):
        places = rng.normal(2 * np.pi * np.arange(16) / 16, MISPLACEMENT / RADIUS)
        plates = Electrodes(16, 0.01, height=0.03, positions=tuple(places))
        gains, drift = electrodes.draw_gains(plates, rng), rng.normal(0, CHANNEL_DRIFT, 16)
        # Each reading drifts with the two electrodes that measure it.
        drifted = gains * (1 + (drift @ np.abs(pattern.measurements) / 2)[pattern.pair])
        ring = {"height": f"{height} m"}
        for key, record, factor in (
            ("reference", electrodes.record_reference, gains),
            ("frames", electrodes.record_gassed, drifted / warming),
        ):
            volts = record(
                truth.at(height), plates, ring_height=height, frames=30, gains=factor, rng=rng
            )
            ring[key] = f"raw_data/ert_{key}_{number}.npy"  # far quicker to read than a wide table
            np.save(ring[key], volts)
        yield ring


def record_ert(truth: Truth, rng: Rng) -> Settings:
    """Two rings in one liquid, which is no longer at the temperature of their reference."""
    plates = {"count": 16, "width": "10 mm", "height": "30 mm"}
    placing = {"first_at": "0 deg", "numbering": "anticlockwise"}
    return {"electrodes": plates | placing, "frame_rate": "1 Hz", "rings": list(_rings(truth, rng))}


def record_pressure(truth: Truth, rng: Rng) -> Settings:
    """Two sections that share a tap, for two minutes, with no gas-free record."""
    time, actual = np.arange(600) / 5, rng.normal(TAP_HEIGHTS, TAP_PLACE)
    friction = 2 * rng.uniform(*WALL_SHEAR) / RADIUS  # Pa/m of the weight that the wall bears
    table, sections = {"time [s]": time}, {}
    for n, name in enumerate(("lower", "upper")):
        low, high = actual[n : n + 2]
        weight = taps.record_taps(
            truth.at((low + high) / 2),
            (low, high),
            liquid_density=FLUIDS.liquid_density,
            gas_density=FLUIDS.gas_density,
            samples=time.size,
            rng=rng,
        )
        table[f"{name} [Pa]"] = weight - friction * (high - low) + rng.normal(0, TAP_ZERO)
        sections[name] = [f"{height} m" for height in TAP_HEIGHTS[n : n + 2]]
    return {"file": _save("pressure.csv", table), "sections": sections}


def _warming(samples: int, rate: float, rng: Rng) -> Floats:
    """K: a steady drift, and random heating that has passed through two equal thermal lags."""
    lag = _log_uniform(rng, THERMAL_LAG) * rate
    keep, heating = np.exp(-1 / lag), rng.standard_normal(samples + int(10 * lag))
    wander = lfilter([2 * lag**-1.5], np.poly([keep, keep]), heating)[-samples:]  # of variance 1
    return _log_uniform(rng, WANDER) * wander + rng.normal(0, DRIFT) * np.linspace(0, 1, samples)


def record_tracer(truth: Truth, rng: Rng) -> Settings:
    """A pulse at the outlet, logged at 10 Hz among the bubbles, with no thermometer."""
    column, rate, lead = truth.column, 10.0, rng.uniform(*LEAD)
    duration = rng.uniform(*RECORD) * column.height / tracer.drift(column)
    time = np.arange(0, lead + duration, 1 / rate)
    (curve,) = tracer.pulse_response(column, column.height, time - lead)
    liquid = 1 + _log_uniform(rng, RISE) * curve / curve.max()
    if not truth.steady:
        liquid *= 1 + PER_KELVIN * _warming(time.size, rate, rng)
    volts = probe.record_probe(
        liquid,
        sample_rate=rate,
        holdup=truth.at(column.height).holdup.mean,
        rng=rng,
        lag=rng.uniform(*PROBE_LAG),
        contact_time=rng.uniform(*CONTACT_TIME),
    )
    table = {"time [s]": time, "outlet [V]": volts}
    return {"file": _save("tracer.csv", table), "injection_time": f"{lead} s"}


def record_track(truth: Truth, rng: Rng) -> Settings:
    """A finished track, with the noise that locating the particle leaves."""
    samples = round(_log_uniform(rng, TRACKING_TIME) / DWELL_TIME)
    track = particle.wander(truth.column, samples=samples, dwell_time=DWELL_TIME, rng=rng)
    track += rng.normal(0, rng.uniform(*POSITION_NOISE) * np.array([1, 1, 1.5]), track.shape)
    table = {f"{axis} [m]": values for axis, values in zip("xyz", track.T, strict=True)}
    return {"positions": _save("track.nc", table), "dwell_time": f"{DWELL_TIME} s"}
