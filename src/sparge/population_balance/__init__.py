"""Bubble sizes along a column from a steady population balance, and its fit to disengagement."""

from sparge.population_balance.balance import Balance, SizeProfile
from sparge.population_balance.hybrid import HybridFit, fit_hybrid
from sparge.population_balance.kernels import Column, Kernels
from sparge.population_balance.objective import ProbeSize
from sparge.population_balance.records import DecayCurve
from sparge.population_balance.sizes import Inlet, SizeGrid
from sparge.population_balance.transport import predict_decay

__all__ = [
    "Balance",
    "Column",
    "DecayCurve",
    "HybridFit",
    "Inlet",
    "Kernels",
    "ProbeSize",
    "SizeGrid",
    "SizeProfile",
    "fit_hybrid",
    "predict_decay",
]
