"""All that is specific to Numba: options, the cache, machine instructions and random words."""
