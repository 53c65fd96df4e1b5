"""Results on disk or in an object store: the run record, parts, and the final files."""
