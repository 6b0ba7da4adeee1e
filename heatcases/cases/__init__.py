"""The built-in cases. Each module runs as a script, so none of them is imported here."""
