"""Getting the plugin into QGIS. Nothing here needs QGIS itself."""

from sqc_geo.qgis_setup.bundle import write_zip
from sqc_geo.qgis_setup.installing import enable, install
from sqc_geo.qgis_setup.profiles import find_profiles, named_profile

__all__ = ["enable", "find_profiles", "install", "named_profile", "write_zip"]
