"""Checks on shuffles and subsets."""

from rngcheck.checks.arrangements.adjacency import Adjacency
from rngcheck.checks.arrangements.common.context import Arrangements as prepare
from rngcheck.checks.arrangements.cycles import Cycles
from rngcheck.checks.arrangements.fixed_points import FixedPoints
from rngcheck.checks.arrangements.followers import Followers
from rngcheck.checks.arrangements.halves import Halves
from rngcheck.checks.arrangements.inclusion import Inclusion
from rngcheck.checks.arrangements.item_by_position import ItemByPosition
from rngcheck.checks.arrangements.member import Member
from rngcheck.checks.arrangements.pair_order import PairOrder
from rngcheck.checks.arrangements.parity import Parity
from rngcheck.checks.arrangements.previous_draw import PreviousDraw
from rngcheck.checks.arrangements.repeated_draws import RepeatedDraws
from rngcheck.checks.arrangements.rises import Rises
from rngcheck.checks.arrangements.stated_inclusion import StatedInclusion
from rngcheck.checks.arrangements.validity import Validity
from rngcheck.checks.arrangements.weights import Weights
from rngcheck.checks.arrangements.whole_law import WholeLaw

__all__ = ["CHECKS", "prepare"]

CHECKS = (
    Validity,
    ItemByPosition,
    Inclusion,
    Weights,
    StatedInclusion,
    Cycles,
    FixedPoints,
    Parity,
    PairOrder,
    Rises,
    Adjacency,
    Followers,
    Halves,
    Member,
    WholeLaw,
    RepeatedDraws,
    PreviousDraw,
)
