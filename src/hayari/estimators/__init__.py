"""The papers' estimators: arrays in, estimates out."""
