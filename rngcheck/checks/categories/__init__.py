"""The checks on labels, ids and tokens: categories whose order means nothing."""

from rngcheck.checks import draws
from rngcheck.checks.base import Check
from rngcheck.checks.categories.cells import Cells
from rngcheck.checks.categories.chi_square import ChiSquare
from rngcheck.checks.categories.combs import Combs
from rngcheck.checks.categories.common.context import CategoryContext
from rngcheck.checks.categories.cut import Cut
from rngcheck.checks.categories.inversion import Inversion
from rngcheck.checks.categories.ks import Ks
from rngcheck.checks.categories.moments import Moments
from rngcheck.checks.categories.residues import Residues
from rngcheck.checks.categories.support import Support
from rngcheck.checks.categories.tails import Tails

prepare = CategoryContext

_OWN: tuple[type[Check], ...] = (
    Support,
    Cut,
    Ks,
    Moments,
    Tails,
    Cells,
    ChiSquare,
    Residues,
    Combs,
    Inversion,
)
_REPLACED = {"rarity", *(kind.name for kind in _OWN)}

# The others, such as the checks of dependence, are those on any draws of one number.
CHECKS = (*_OWN, *(kind for kind in draws.CHECKS if kind.name not in _REPLACED))
