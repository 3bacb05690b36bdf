"""What the user meant by a round of drops: the piles in it, and whether it needs a background."""
