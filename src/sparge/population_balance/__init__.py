"""Bubble sizes along a column from a steady population balance, and its fit to disengagement."""

from sparge.population_balance.balance import Balance, SizeProfile
from sparge.population_balance.correlated import correlations_for
from sparge.population_balance.hybrid import HybridFit, fit_hybrid
from sparge.population_balance.kernels import Column, Kernels
from sparge.population_balance.objective import ProbeSize
from sparge.population_balance.records import Decay
from sparge.population_balance.sizes import Inlet, SizeGrid, log_normal_of, sauter_mean
from sparge.population_balance.transport import predict_decay

__all__ = [
    "Balance",
    "Column",
    "Decay",
    "HybridFit",
    "Inlet",
    "Kernels",
    "ProbeSize",
    "SizeGrid",
    "SizeProfile",
    "correlations_for",
    "fit_hybrid",
    "log_normal_of",
    "predict_decay",
    "sauter_mean",
]
