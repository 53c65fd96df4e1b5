"""From the stored parts to tables and arrays, and reading those back."""
