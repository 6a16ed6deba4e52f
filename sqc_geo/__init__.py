"""Plan mobile hospital and relief routes on real roads."""
