"""The `crustflow` command."""
