"""The `maunder` command."""
