"""The null models. Each says how to draw and judge its samples, or which sums to take."""
