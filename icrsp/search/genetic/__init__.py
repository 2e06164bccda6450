"""The two published genetic methods."""
