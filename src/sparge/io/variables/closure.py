"""Variables of the closure checks."""

from sparge.io.variables.variable import Variable

# Each kind of balance: what is found, what is expected, and their unit.
BALANCES = {
    "liquid_flux": (
        "net flux of liquid by the particle and the holdup",
        "net flux of a particle that cannot leave",
        "m s-1",
    ),
    "gas_flux": ("superficial gas velocity by this route", "gas velocity of the feed", "m s-1"),
    "gas_slip": (
        "mean slip that the gas needs to carry its feed",
        "nearest slip that bubbles can have",
        "m s-1",
    ),
    "residence_time": (
        "mean residence time by the tracer",
        "liquid in the column over its flow",
        "s",
    ),
    "tracer_misfit": (
        "share of the tracer that the prediction misplaces",
        "share of the tracer that a true prediction misplaces",
        "1",
    ),
}

VARIABLES = {
    "check_name": Variable("name of the closure check", ""),
    "closure_deviation": Variable("found less expected, in standard uncertainties"),
    "closure_met": Variable("1 if the balance closes within 3 standard uncertainties, else 0"),
    "closure_independent": Variable(
        "1 if the check is a test, 0 if it was made or fitted to close"
    ),
    **{
        name: variable
        for kind, (found, expected, unit) in BALANCES.items()
        for name, variable in (
            (f"{kind}_route_name", Variable("name of the instrument, probe or model", "")),
            (f"found_{kind}", Variable(found, unit)),
            (f"expected_{kind}", Variable(expected, unit)),
        )
    },
}
