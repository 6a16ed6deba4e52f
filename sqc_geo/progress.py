"""Progress goes through `logging`, so a script stays quiet unless it asks to listen."""

import logging

log = logging.getLogger("sqc_geo")


def step(doing: str, percent: int | None = None) -> None:
    """Announce a step that is starting and, if known, how much of the whole run is done."""
    log.info("%s", doing, extra={"percent": percent})
