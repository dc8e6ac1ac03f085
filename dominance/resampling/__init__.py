"""Sampling designs. Each is a way of drawing row multipliers, and none knows a statistic."""

from dominance.resampling._stationary import StationaryBootstrap

__all__ = ["StationaryBootstrap"]
