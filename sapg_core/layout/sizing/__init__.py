"""Sections for a given layout, by the search's own mechanics."""

from .appraisal import Aims
from .confirming import confirmed
from .sizer import Sized, Sizer, member_price
from .slopes import linearised
from .stock import Stock, stock_of

__all__ = ["Aims", "Sized", "Sizer", "Stock", "confirmed", "linearised", "member_price", "stock_of"]
