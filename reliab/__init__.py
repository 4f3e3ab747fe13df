"""Exact reliability analysis of fault trees, Bayesian networks, block diagrams and layered defenses.

The names listed here are the public interface. Everything in the submodules may change.
"""

from reliab.analyses.results import Result, Run, Verdict
from reliab.api import Model, load, loads
from reliab.errors import ImpossibleEvidenceError, ModelError, ReliabError, ReliabWarning, ResourceLimitError

__version__ = "0.1.0"

__all__ = [
    "ImpossibleEvidenceError",
    "Model",
    "ModelError",
    "ReliabError",
    "ReliabWarning",
    "ResourceLimitError",
    "Result",
    "Run",
    "Verdict",
    "load",
    "loads",
]
