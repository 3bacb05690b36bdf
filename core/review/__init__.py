"""From guesses to a result that can be defended. Every function here reads a `Snapshot` and changes nothing.

records      who said what, and the answers to the random check
filters      which items are being looked at
queues       the gallery's orders; `duplicates` and `agreement` make two of them
sampling     the random sample to check; `_answers` decides which of its answers still hold
estimation   counts and their intervals, from guesses and a checked sample (arrays only)
results      those counts as tables, with accuracy, confusion and differences;
             `_counting` makes the estimates, `_crossing` those across questions, `_grades` a scale's mean,
             `_subgroups` splits them by columns, and `_comparison` tests across replicates
"""
