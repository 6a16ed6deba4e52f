"""Files and downloads in, tidy tables of roads and people out."""
