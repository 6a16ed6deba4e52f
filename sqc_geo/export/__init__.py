"""Layers and figures in, files out."""
