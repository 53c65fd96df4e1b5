"""Uniform samples of the graphs with given degrees: swap chains, and sequential sampling."""
