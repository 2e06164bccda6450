"""The kernels of the search for capacities, several rings and a second layer."""
