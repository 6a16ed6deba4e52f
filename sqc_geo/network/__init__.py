"""Tidy tables in, a graph of arrays out: speeds, closures and snapping."""
