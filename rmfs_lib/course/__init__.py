"""What turns the notebooks into a course: checked exercises and an assignment.

``answers`` has each exercise's key, ``marking`` compares with it, and ``assignment`` writes sheets.
"""

from rmfs_lib import checks
from rmfs_lib.course.answers import ANSWERS
from rmfs_lib.lesson import say

__all__ = ["check"]


def check(exercise: str, answer: object) -> None:
    """Say whether ``answer`` solves an exercise such as "3.2", with a hint if it does not.

    A wrong answer raises no error, so a notebook runs on whatever state its exercises are in.
    """
    if str(exercise) not in ANSWERS:
        raise ValueError(
            f"there is no check for exercise {checks.quote(exercise)}; "
            "design questions have none, and the others are named as in '3.2'"
        )
    say(f"Exercise {exercise}: {ANSWERS[str(exercise)].verdict(answer)}")
