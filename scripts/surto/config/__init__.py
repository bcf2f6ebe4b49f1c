"""The keys of a config file, their defaults and their checks."""
