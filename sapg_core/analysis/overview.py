"""A design in a few figures and sentences. Vanishing bars, and the nodes that they alone reach, are left out."""

from typing import NamedTuple

from ..errors import listing
from ..units import UNITLESS, Units, number


class Overview(NamedTuple):
    """Each figure is the extreme over all loads: for the displacement those for service, and otherwise for strength."""

    volume: float
    mass: float | None
    largest_displacement: float
    largest_displacement_at: str
    largest_stress: float
    largest_stress_in: str
    members: int
    vanishing_bars: int
    buckling_members: int
    largest_buckling_ratio: float
    largest_buckling_ratio_in: str
    whole_buckling_ratio: float | None  # None if it is not worked out
    loose_joints: list[str]
    warnings: list[str]
    largest_displacement_under: str = ""  # the combination, if the problem has any
    largest_stress_under: str = ""
    largest_buckling_ratio_under: str = ""
    whole_buckling_ratio_under: str = ""

    def rows(self, units: Units = UNITLESS) -> list[tuple[str, str]]:
        """As names and texts."""
        vanishing = f", and {self.vanishing_bars:,} vanishing bars" if self.vanishing_bars else ""
        buckling = f"{self.buckling_members or 'none'} of the {self.members:,} members"
        worst = (
            f"; the largest Euler ratio is {number(self.largest_buckling_ratio)}, from {self.largest_buckling_ratio_in}"
            + _under(self.largest_buckling_ratio_under)
        )
        whole = self.whole_buckling_ratio
        verb = "it buckles" if whole and whole > 1 else "it does not buckle"
        under = _under(self.whole_buckling_ratio_under)
        loose = f"node {listing(self.loose_joints, 12)}. Only vanishing bars hold these: the members are a mechanism."
        return [
            ("members", f"{self.members:,}{vanishing}"),
            ("volume", units.text("volume", self.volume)),
            ("mass", "not known: give a density" if self.mass is None else units.text("mass", self.mass)),
            (
                "displacement",
                f"{units.text('displacement', self.largest_displacement)} in any direction, at node "
                f"{self.largest_displacement_at}{_under(self.largest_displacement_under)}",
            ),
            (
                "stress",
                f"{units.text('stress', self.largest_stress)} at most, in the bar from {self.largest_stress_in}"
                + _under(self.largest_stress_under),
            ),
            ("buckling", buckling + worst if self.largest_buckling_ratio else buckling),
            (
                "as a whole",
                "buckling is not checked" if whole is None else f"{verb}, with a ratio of {number(whole)}{under}",
            ),
            *([("loose joints", loose)] if self.loose_joints else []),
        ]


def _under(combination: str) -> str:
    return f", under {combination!r}" if combination else ""
