"""A bound on the effort of many runs together. It counts tasks, so equal input ends equally."""

from dataclasses import dataclass

OVERHEAD = 100_000  # tasks that take about as long as starting a run
OVERDRAFT = 1.5  # times the budget, up to which runs of the least length are still granted


class BudgetError(Exception):
    """Not even the shortest run can be afforded."""


@dataclass
class Budget:
    """So many simulated ``tasks``, of which some are ``spent``.

    Attributes:
        longest: The tasks of one run, in place of those of the stopping rule.
    """

    tasks: float
    longest: int | None = None
    spent: float = 0.0

    def grant(self, wanted: int, least: int) -> int:
        """The length of the next run: as ``wanted``, or half of what is left, or the ``least``.

        Raises:
            BudgetError: If that would overdraw it too far.
        """
        if self.spent + least > OVERDRAFT * self.tasks:
            raise BudgetError
        return max(int(min(wanted, (self.tasks - self.spent) / 2)), least)
