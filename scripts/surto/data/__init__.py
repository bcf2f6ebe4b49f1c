"""Readers, regions, cleaning and downloads."""
