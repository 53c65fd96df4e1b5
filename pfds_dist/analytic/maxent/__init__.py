"""The ensemble with every degree fixed, by the cavity method. `docs/accuracy.md` explains it."""
