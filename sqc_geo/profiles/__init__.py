"""Profiles: a vehicle's speeds, and the defaults that suit its work."""

from sqc_geo.profiles.loading import SHIPPED, load_profile
from sqc_geo.profiles.profile import Profile, Rota, plain_word

__all__ = ["SHIPPED", "Profile", "Rota", "load_profile", "plain_word"]
