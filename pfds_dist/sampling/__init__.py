"""Uniform samples of the graphs with given degrees, and how well they mix."""
