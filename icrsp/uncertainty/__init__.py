"""Uncertain numbers, and the confidence that makes them crisp."""
