"""Tables of text, whatever file they came in: their fields, header, columns and meaning."""
