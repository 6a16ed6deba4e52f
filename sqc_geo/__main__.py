"""`python -m sqc_geo` is the `sqc-geo` command."""

from sqc_geo.cli import main

if __name__ == "__main__":
    main(prog_name="sqc-geo")
