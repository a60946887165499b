"""Variables of the comparison with outside fields."""

from collections.abc import Iterator

from sparge.io.variables.variable import Variable

QUANTITIES = {
    "holdup": ("gas holdup", "1"),
    "liquid_velocity": ("axial velocity of the liquid", "m s-1"),
    "gas_velocity": ("axial velocity of the gas", "m s-1"),
    "axial_diffusivity": ("axial eddy diffusivity", "m2 s-1"),
    "radial_diffusivity": ("radial eddy diffusivity", "m2 s-1"),
}
# Each error figure: its meaning, and whether it has the quantity's unit.
ERRORS = {
    "bias": ("mean difference", True),
    "rms": ("rms difference", True),
    "largest": ("largest difference", True),
    "relative": ("rms difference over the outside rms", False),
    "factor": ("best multiple of the outside profile", False),
    "deviation": ("rms difference in standard uncertainties", False),
}


def _of_quantity(name: str, meaning: str, unit: str) -> Iterator[tuple[str, Variable]]:
    yield f"outside_{name}", Variable(f"{meaning} of the outside field", unit)
    yield f"outside_{name}_radius", Variable(f"distance from the axis of that {meaning}", "m")
    yield f"{name}_pair_name", Variable("the run's source, and the outside field", "")
    yield f"{name}_pair_field", Variable("name of the pair's outside field", "")
    yield f"compared_{name}", Variable(f"{meaning} of the run, at the outside radii", unit)
    for figure, (what, has_unit) in ERRORS.items():
        described = f"{meaning}, run against outside: {what}"
        yield f"{name}_{figure}", Variable(described, unit if has_unit else "1")


VARIABLES = {
    "field_name": Variable("name of the outside field", ""),
    "snapshots": Variable("number of times or files averaged"),
    **{name: row for each, about in QUANTITIES.items() for name, row in _of_quantity(each, *about)},
}
