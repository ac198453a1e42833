"""Single values of intensity and PGV, and the numbers that stand in for a missing one."""

import re
from dataclasses import dataclass

from engine.messages import Message as _
from engine.messages import Refusal
from imports.formats import values

INTENSITY, PGV = "intensity", "pgv"
MISSING_MARK = float("-inf")  # what a parser gives for -9999 and the like, so they can be counted
CLASS_GIVEN = _("This is an intensity class. Enter the instrumental intensity, such as 5.3.")

_CLASS = re.compile(r"震度\s*\d.*|\d\s*(弱|強|\+|-|l|u|lower|upper|以下|以上|未満).*")
_NINES = re.compile(r"9+(\.9+)?")


def is_class(text: str) -> bool:
    """Whether text, such as 5弱 or 6+, can only be an intensity class."""
    return bool(_CLASS.fullmatch(values.tidy(text).lower()))


@dataclass(frozen=True)
class Measure(values.Number):
    """Parses a value, or gives MISSING_MARK. A positive number below `marks_from` is never one."""

    marks_from: float = 0
    negatives_are_marks: bool = False

    def __call__(self, text: str, scale: float = 1.0) -> float:
        numbers = self._readings(values.tidy(text))
        if len(numbers) == 1 and self._is_mark(numbers[0]):
            return MISSING_MARK
        if not numbers and is_class(text):
            raise Refusal(CLASS_GIVEN)
        return super().__call__(text, scale)

    def _is_mark(self, number: float) -> bool:
        if number == -1 or (number < 0 and self.negatives_are_marks) or (number == 0 < self.low):
            return True
        # Seven digits, because a program that holds 999.9 as float32 prints 999.900024.
        return abs(number) >= self.marks_from and bool(_NINES.fullmatch(f"{abs(number):.7g}"))


PARSERS = {
    INTENSITY: Measure(-6, 8, marks_from=9),
    PGV: Measure(1e-7, 1_000, "cm/s", marks_from=999, negatives_are_marks=True),
}
# The Cabinet Office gives a negative Ia to a cell that it did not compute.
CABINET_OFFICE_INTENSITY = Measure(-6, 8, marks_from=9, negatives_are_marks=True)
