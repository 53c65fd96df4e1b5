"""Simple graphs, their degree classes, and graphs for a degree sequence."""
