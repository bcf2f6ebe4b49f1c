"""The results folder: where things are, the summaries, the history and the logs."""
