"""A simulated analyst, and scores for the maps that the analyst's drags give."""
