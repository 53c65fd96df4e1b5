"""The Python interface. Its public names are exported by the package itself."""
