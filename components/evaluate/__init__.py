"""The Evaluate page: which learner suits this collection, and how many drags it needs."""
