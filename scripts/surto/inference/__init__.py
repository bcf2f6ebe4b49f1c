"""Fits, intervals, R(t), scenarios, forecasts and scores: arrays in, arrays out."""
