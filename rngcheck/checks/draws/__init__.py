"""The checks on draws from a univariate law."""

from rngcheck.checks.draws.cells import Cells
from rngcheck.checks.draws.chi_square import ChiSquare
from rngcheck.checks.draws.combs import Combs
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.drift import Drift
from rngcheck.checks.draws.echoes import Echoes
from rngcheck.checks.draws.edge_uniforms import EdgeUniforms
from rngcheck.checks.draws.inversion import Inversion
from rngcheck.checks.draws.ks import Ks
from rngcheck.checks.draws.moments import Moments
from rngcheck.checks.draws.order import Order
from rngcheck.checks.draws.pairs import Pairs
from rngcheck.checks.draws.period import Period
from rngcheck.checks.draws.positions import Positions
from rngcheck.checks.draws.rarity import Rarity
from rngcheck.checks.draws.rejection_count import RejectionCount
from rngcheck.checks.draws.repeats import Repeats
from rngcheck.checks.draws.residues import Residues
from rngcheck.checks.draws.rounding import Rounding
from rngcheck.checks.draws.serial_correlation import SerialCorrelation
from rngcheck.checks.draws.spikes import Spikes
from rngcheck.checks.draws.successive_calls import SuccessiveCalls
from rngcheck.checks.draws.support import Support
from rngcheck.checks.draws.tails import Tails
from rngcheck.checks.draws.target_accuracy import TargetAccuracy

prepare = DrawContext

CHECKS = (
    Support,
    RejectionCount,
    Ks,
    Moments,
    Tails,
    Cells,
    ChiSquare,
    Residues,
    Combs,
    Rarity,
    Rounding,
    Repeats,
    Spikes,
    Echoes,
    SerialCorrelation,
    SuccessiveCalls,
    Positions,
    Pairs,
    Drift,
    Order,
    Period,
    Inversion,
    EdgeUniforms,
    TargetAccuracy,
)
