"""What disengagement and the population balance both assume of a rising bubble."""

# The wave law's two factors, in u² = 2.14 sigma / (rho d) + 0.505 g d (Adetunji 2016, eq. 2.90).
WAVE_TENSION, WAVE_GRAVITY = 2.14, 0.505
SLUG = 0.6  # of the bore: the wall sets the speed of a wider bubble
LAW_ALLOWANCE = 0.4  # relative: a judgement of how far a velocity law can miss a diameter
