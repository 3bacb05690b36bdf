"""This was `core.learners.unmoved`, which guessed groups from a few examples as `core.guessing` does now."""
