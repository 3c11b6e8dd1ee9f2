"""Size limits. Each is checked before the memory that it guards is allocated."""

from .errors import TooLargeError

MAX_NODES = 100_000
MAX_BARS = 500_000
MAX_NODE_PAIRS = 1_000_000  # considered for a ground structure; on a grid, 39 % of them overlap
MAX_AXES = 2_500  # over all load cases
MAX_LOAD_ENTRIES = 10_000_000  # axes × node coordinates
MAX_FACTOR_ENTRIES = 250_000_000  # 2 GB
MAX_LAYOUT_NODES = 600  # of a truss that is simplified or sized, which is done with dense matrices
MAX_LAYOUT_MEMBERS = 10_000
MAX_CROOKED_SLOPES = 2_000_000_000  # bars² × loads tried, of a check in the deformed shape: about a minute
MAX_CONIC_ENTRIES = 20_000_000  # bars × the squared size of each bar's cones


def require_within(count: float, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise TooLargeError(f"There would be {count:,.0f} {what}, and the limit is {limit:,}. {remedy}")
