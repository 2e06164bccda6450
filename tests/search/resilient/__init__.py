"""The default method where a hub may fail."""
