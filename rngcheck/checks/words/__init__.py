"""Checks on the words of a generator. Those that name a structure come first."""

from rngcheck.checks.words.birthday_spacings import BirthdaySpacings
from rngcheck.checks.words.bit_correlation import BitCorrelation
from rngcheck.checks.words.bit_frequency import BitFrequency
from rngcheck.checks.words.carry import Carry
from rngcheck.checks.words.chi_square import ChiSquare
from rngcheck.checks.words.collisions import Collisions
from rngcheck.checks.words.differences import Differences
from rngcheck.checks.words.equal_bytes import EqualBytes
from rngcheck.checks.words.gap import Gap
from rngcheck.checks.words.hamming_weights import HammingWeights
from rngcheck.checks.words.higher_differences import HigherDifferences
from rngcheck.checks.words.ks import KolmogorovSmirnov
from rngcheck.checks.words.lags import Lags
from rngcheck.checks.words.lattice import Lattice
from rngcheck.checks.words.linear_complexity import LinearComplexity
from rngcheck.checks.words.matrix_rank import MatrixRank
from rngcheck.checks.words.maximum import MaximumOfT
from rngcheck.checks.words.monte_carlo import MonteCarlo
from rngcheck.checks.words.packed_bits import PackedBits
from rngcheck.checks.words.parities import Parities
from rngcheck.checks.words.period import Period
from rngcheck.checks.words.periodic_bias import PeriodicBias
from rngcheck.checks.words.permutations import Permutations
from rngcheck.checks.words.recovery import Recovery
from rngcheck.checks.words.remainders import Remainders
from rngcheck.checks.words.repeated_blocks import RepeatedBlocks
from rngcheck.checks.words.repeats import Repeats
from rngcheck.checks.words.runs import Runs
from rngcheck.checks.words.seeding import Seeding
from rngcheck.checks.words.serial import Serial
from rngcheck.checks.words.serial_correlation import SerialCorrelation
from rngcheck.checks.words.spectral import Spectral
from rngcheck.checks.words.stickiness import Stickiness
from rngcheck.checks.words.twins import Twins
from rngcheck.checks.words.unit_range import UnitRange
from rngcheck.checks.words.value_gaps import ValueGaps
from rngcheck.checks.words.weight_correlation import WeightCorrelation
from rngcheck.checks.words.weight_patterns import WeightPatterns
from rngcheck.checks.words.weight_signs import WeightSigns

CHECKS = (
    UnitRange,
    Period,
    Recovery,
    Lags,
    Lattice,
    Spectral,
    Carry,
    LinearComplexity,
    HigherDifferences,
    BitFrequency,
    RepeatedBlocks,
    Repeats,
    EqualBytes,
    Stickiness,
    BitCorrelation,
    PeriodicBias,
    KolmogorovSmirnov,
    ChiSquare,
    SerialCorrelation,
    Serial,
    PackedBits,
    BirthdaySpacings,
    Collisions,
    Differences,
    Gap,
    ValueGaps,
    Runs,
    Permutations,
    MaximumOfT,
    MonteCarlo,
    HammingWeights,
    WeightCorrelation,
    WeightPatterns,
    WeightSigns,
    MatrixRank,
    Parities,
    Remainders,
    Twins,
    Seeding,
)
