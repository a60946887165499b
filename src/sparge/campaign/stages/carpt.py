"""The stages of particle tracking."""

from collections.abc import Iterator
from typing import Any

from sparge.campaign.stages.stage import SIZE, Stage


def stages(run: dict[str, Any]) -> Iterator[Stage]:
    """Calibration, track and flow, as far as the run's `carpt` section gives their input."""
    carpt = run["carpt"]
    if not carpt:
        return
    gassed = []
    if carpt["positions"]:
        yield Stage("carpt_track", ["carpt.positions"], ["carpt.dwell_time"])
    else:
        rig = SIZE + _keys("detectors crystal source dwell_time contents")
        shades = ["column.wall", "column.tubes", "carpt.tube_material"]
        if carpt["contents"] != "empty":
            rig, gassed = [*rig, "fluids.liquid.density"], ["carpt_calibration"]
        yield Stage("carpt_calibration", [*rig, "carpt.calibration"], shades)
        if carpt["counts"]:
            required = rig + _keys("counts since_calibration method grid_spacing drift_limit")
            yield Stage("carpt_track", required, [*shades, "carpt.fixed"], ["carpt_calibration"])
    if carpt["flow"] and (carpt["positions"] or carpt["counts"]):
        optional = ["holdup", *_keys("axial_cells developed")]
        required = SIZE + _keys("radial_cells longest_lag")
        yield Stage("carpt_flow", required, optional, ["carpt_track", *gassed])


def _keys(names: str) -> list[str]:
    return [f"carpt.{name}" for name in names.split()]
