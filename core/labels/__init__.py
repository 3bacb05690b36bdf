"""The log of all that people have said about the items, and the labels that follow from it.

The log only grows. Each entry belongs to a step, and undoing a step adds an entry that says so.
"""

from ._conversion import random_order, write_differences
from ._drafting import Draft, differing_in_capitals, look_alikes, spelling_of
from ._entries import Defined, Drawn, Entry, Hidden, How, Said, Undone, entry_from, entry_record
from ._ledger import Ledger, is_automatic
from ._log import Log

__all__ = [
    "Defined",
    "Draft",
    "Drawn",
    "Entry",
    "Hidden",
    "How",
    "Ledger",
    "Log",
    "Said",
    "Undone",
    "differing_in_capitals",
    "entry_from",
    "entry_record",
    "is_automatic",
    "look_alikes",
    "random_order",
    "spelling_of",
    "write_differences",
]
