"""From a start to a lighter design: other members, other places for the nodes, and tidying."""

from .improving import lighter_areas, lighter_layouts, lighter_shapes
from .reshaping import reshaped
from .tidying import tidied
