"""The beam for a plain line, where only arcs and times decide what a station may hold.

Knowing that, it lists only the loads that leave little enough idle time, and fills each next
station at whichever end of the line has fewer of them.
"""

from rulelang import constraints as kinds
from rulelang.objectives import Objective
from rulelang.support import Support

SUPPORT = Support(
    kinds=(kinds.Precedence, kinds.CycleLimit, kinds.StationLimit, kinds.OperatorLimit),
    objectives=tuple(Objective),
)
"""Its rules of dominance hold under these, as long as each `Precedence` is only arcs."""
