"""The log of all that people have said about the items, and what follows from it."""
