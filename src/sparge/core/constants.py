"""Physical constants, in SI units."""

GRAVITY = 9.80665
GAS_CONSTANT = 8.314462618
HOUR = 3600.0
DAY = 24 * HOUR
