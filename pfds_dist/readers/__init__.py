"""Networks from files, URLs and other libraries' objects."""
