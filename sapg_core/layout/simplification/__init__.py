"""`simplify`: few members that are nearly as stiff as the optimum."""

from .simplifying import Simplification, Step, simplify
