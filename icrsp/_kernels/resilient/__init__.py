"""The kernels of the search for a plan that survives a hub's failure."""
