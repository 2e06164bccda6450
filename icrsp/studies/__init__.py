"""Questions that take many solves or prices: sweeps, trade-offs and assessments."""
