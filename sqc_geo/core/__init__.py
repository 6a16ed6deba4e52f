"""The Stochastic Queue Core mathematics, on arrays. No GIS."""
