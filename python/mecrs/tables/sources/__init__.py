"""Whatever holds data, as an `Offer` of columns: frames, and files of each format."""

from .files import Reading, offer_of_file
from .frames import offer_of

__all__ = ["Reading", "offer_of", "offer_of_file"]
