"""Gamma densitometry and tomography: counts to chordal holdups, radial profiles and images."""

from sparge.gamma.abel import AbelProfile, abel_inversion
from sparge.gamma.attenuation import Reconstruction, reconstruct_attenuation
from sparge.gamma.chord_analysis import ChordAnalysis, analyse_chords
from sparge.gamma.chords import Chords, chord_holdups
from sparge.gamma.gauge import fit_gauges, mean_from_pressure_drop, profile_from_gauge
from sparge.gamma.hardening import fit_hardening
from sparge.gamma.media import equivalent_holdup, mass_attenuation
from sparge.gamma.power_law import ProfileFit, fit_profile
from sparge.gamma.scans import Scan, correct_scan, fan_angles, fan_offsets
from sparge.gamma.section import Tube
from sparge.gamma.three_phase import Slurry, phase_profiles
from sparge.gamma.tomography import Tomogram, reconstruct_holdup

__all__ = [
    "AbelProfile",
    "ChordAnalysis",
    "Chords",
    "ProfileFit",
    "Reconstruction",
    "Scan",
    "Slurry",
    "Tomogram",
    "Tube",
    "abel_inversion",
    "analyse_chords",
    "chord_holdups",
    "correct_scan",
    "equivalent_holdup",
    "fan_angles",
    "fan_offsets",
    "fit_gauges",
    "fit_hardening",
    "fit_profile",
    "mass_attenuation",
    "mean_from_pressure_drop",
    "phase_profiles",
    "profile_from_gauge",
    "reconstruct_attenuation",
    "reconstruct_holdup",
]
