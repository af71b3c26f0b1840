"""Lay a student's cells beside the master's: what is an answer, and what was added."""

import re
from typing import NamedTuple

from assignments.grader.course import ProblemSet, Slot
from assignments.grader.notebooks import Cell


class Part(NamedTuple):
    """A student's cell, and its place in the master if it has one."""

    cell: Cell
    slot: Slot | None
    key: str  # numbers the code cells, for their outputs

    @property
    def is_untouched(self) -> bool:
        """Whether the cell is as it was handed out."""
        return self.slot is not None and (
            self.cell.is_sealed or _wording(self.cell.source) == _given(self.slot)
        )

    @property
    def may_be_reworded(self) -> bool:
        """Whether this may be another edition's prose, which carries no checksum."""
        if not self.slot or self.slot.cell.is_code or self.slot.is_answer:
            return False
        return _given(self.slot) not in _wording(self.cell.source)

    @property
    def is_added(self) -> bool:
        """Whether the student wrote this somewhere other than in an answer cell."""
        return not self.is_untouched and not (self.slot and self.slot.is_answer)


class Work:
    """One notebook, in the student's order."""

    def __init__(self, cells: list[Cell], problem_set: ProblemSet) -> None:
        self.problem_set = problem_set
        self.parts: list[Part] = []
        count = 0
        for cell, slot in zip(cells, _places(cells, problem_set.slots), strict=True):
            count += cell.is_code
            self.parts.append(Part(cell, slot, f"cell {count}" * cell.is_code))
        self.added = [part for part in self.parts if part.is_added]
        self.is_blank = all(p.is_untouched or p.may_be_reworded for p in self.parts)
        present = {part.slot for part in self.parts}
        self.absent = [slot for slot in problem_set.slots if slot not in present]

    def answer(self, slot: Slot) -> list[Cell]:
        """Return what the student typed into an answer cell, or into its copies."""
        return [p.cell for p in self.parts if p.slot is slot and not p.is_untouched]

    def beside(self, slot: Slot) -> list[Cell]:
        """Return the cells that were added between a question and the next cell."""
        position = self.problem_set.slots.index(slot)
        near = self.problem_set.slots[max(position - 1, 0) : position + 1]
        cells, last = [], None
        for part in self.parts:
            last = part.slot or last
            if part.is_added and last in near:
                cells.append(part.cell)
        return cells

    def evidence(self, slot: Slot) -> object:
        """Return all that a mark for this question rests on."""
        cells = [p.cell for p in self.parts if p.cell.is_code and not p.is_untouched]
        if not slot.is_check:
            cells = self.answer(slot) + self.beside(slot)
            if not self.answer(slot):
                cells = [part.cell for part in self.added]
        return [(cell.source, cell.images) for cell in cells]

    def in_handout_order(self) -> list[Part | Slot]:
        """Return the parts and the absent slots. An added cell moves with the next."""
        before: dict[Slot, list[Part]] = {}
        waiting: list[Part] = []
        for part in self.parts:
            waiting.append(part)
            if part.slot:
                before.setdefault(part.slot, []).extend(waiting)
                waiting = []
        ordered: list[Part | Slot] = []
        for slot in self.problem_set.slots:
            ordered += before.get(slot) or [slot]
        return [*ordered, *waiting]

    def copied(self) -> list[str]:
        """Return the answers that are the master's, if that cannot be chance."""
        answers = [slot for slot in self.problem_set.slots if slot.is_answer]
        typed = _bare("\n".join(p.cell.source for p in self.parts))
        same = [
            slot
            for slot in answers
            if _bare(slot.handout) != _bare(_model(slot)) in typed
        ]
        code = [slot for slot in answers if slot.cell.is_code]
        is_chance = all(slot.cell.is_code or len(_model(slot)) < 80 for slot in same)
        if is_chance and not (code and set(code) <= set(same)):
            return []  # a short answer can be written in only a few ways
        return [slot.cell.name for slot in same]


def _wording(source: str) -> str:
    """Drop what the site changes in its copy of a handout: links, and word joiners."""
    return re.sub(
        r"(?<=\])\([^()\s]+\.(?:ipynb|md|html)(?:#[^()\s]*)?\)|&#8288;", "", source
    )


def _given(slot: Slot) -> str:
    return _wording(slot.handout)


def _model(slot: Slot) -> str:
    return slot.cell.source.split("**Rubric.**")[0]


def _bare(source: str) -> str:
    return "".join(re.sub(r"#.*", "", source).split())


def _places(cells: list[Cell], slots: list[Slot]) -> list[Slot | None]:
    """Find each cell's slot by its name, its id or its text."""
    named = {key: s for s in slots for key in (s.cell.name, s.cell.id) if key}
    texts: dict[str, Slot | None] = {}
    for slot in slots:
        texts[_given(slot)] = None if _given(slot) in texts else slot
    places = [
        named.get(c.name) or named.get(c.id) or texts.get(_wording(c.source))
        for c in cells
    ]
    # A copy of an answer cell is an answer too. A copy of any other is an added cell.
    taken = set()
    for n in sorted(range(len(cells)), key=lambda n: cells[n].id not in named):
        if (place := places[n]) and not place.is_answer:
            places[n] = None if place in taken else place
            taken.add(place)
    return places
