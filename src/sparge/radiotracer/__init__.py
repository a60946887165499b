"""Radioactive tracer tests: from counts to responses, and what a detector sees of a model."""

from sparge.radiotracer.counts import HALF_LIVES, Injection, Protocol
from sparge.radiotracer.kernels import (
    PhaseWeights,
    attenuated_weights,
    axial_weights,
    inventory_weights,
)
from sparge.radiotracer.responses import Responses, process_injections
from sparge.radiotracer.shape import normalise, rise_time

__all__ = [
    "HALF_LIVES",
    "Injection",
    "PhaseWeights",
    "Protocol",
    "Responses",
    "attenuated_weights",
    "axial_weights",
    "inventory_weights",
    "normalise",
    "process_injections",
    "rise_time",
]
