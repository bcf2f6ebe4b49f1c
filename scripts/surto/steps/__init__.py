"""One thin entry point a rule: read files, call the library, write files."""
