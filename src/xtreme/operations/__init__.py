"""A model in service."""
