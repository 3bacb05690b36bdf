"""The stages of the `contrastive` learner: `membership`, then `seating`, then training by `siamese`."""
