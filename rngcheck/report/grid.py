"""Arranges subjects by generator and sampler."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from rngcheck.core.records import SubjectResult

ALONE = "the generator alone"
# A grid with more cells than this for each subject is mostly holes.
_SPARSEST = 20


@dataclass(frozen=True)
class Grid:
    """Each row is a heading and its cells. A cell holds the indices of its subjects."""

    corner: str
    columns: list[str]
    rows: list[tuple[str, list[list[int]]]]


def arrange(subjects: Sequence[SubjectResult]) -> Grid | None:
    """Put the longer side downward. Returns None where a grid would show nothing."""
    placed: dict[tuple[str, str], list[int]] = defaultdict(list)
    targets = defaultdict(set)
    for subject in subjects:
        targets[subject.sampler].add(subject.target)
    for index, subject in enumerate(subjects):
        if subject.kind == "generator":
            placed[ALONE, subject.generator or subject.name].append(index)
        elif subject.kind == "sampler":
            sampler = subject.sampler or subject.name
            if subject.target and len(targets[subject.sampler]) > 1:
                sampler = f"{sampler} against {subject.target}"
            placed[sampler, subject.generator or "its own"].append(index)
    down = sorted(dict.fromkeys(sampler for sampler, _ in placed), key=lambda name: name != ALONE)
    across = list(dict.fromkeys(generator for _, generator in placed))
    count, corner = sum(map(len, placed.values())), "Sampler"
    if count < 2 or len(down) * len(across) > _SPARSEST * count:
        return None
    if len(across) > max(len(down), 4):
        down, across, corner = across, down, "Generator"
        placed = {(column, row): cell for (row, column), cell in placed.items()}
    rows = [(row, [placed.get((row, column), []) for column in across]) for row in down]
    return Grid(corner, across, rows)
