"""What a few examples say about the other items. One model gives every guess, whoever drew the map.

It is a Gaussian process on the items' views. It sees the examples and the items' own features, and no map.

views        the ways in which items can be alike
process      the mathematics: which views count, and leave-one-out scores
candidates   ways to learn groups: from whole views or single features, with or without the unmoved
groups       tries the candidates on held-out examples, and turns their scores into chances
familiarity  whether an item is unlike every example
_grades      the same for groups that are the grades of a scale
positions    the same for an order or a free placement
questions    what to label next, and which labels to doubt
verdict      how good it is, in words
"""

from ._grades import GradedBelief, GradedGuesses, guess_grades
from .groups import Guesses, guess_groups, numbered
from .positions import Placement, guess_positions
from .views import Views, views_of

__all__ = [
    "GradedBelief",
    "GradedGuesses",
    "Guesses",
    "Placement",
    "Views",
    "guess_grades",
    "guess_groups",
    "guess_positions",
    "numbered",
    "views_of",
]
