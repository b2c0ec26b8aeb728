"""The data of a general jackknife, and what the statistic gets to see of them."""

from .evaluation import FailedDeletion, Sample

__all__ = ["FailedDeletion", "Sample"]
