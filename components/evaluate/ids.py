"""The ids of the Evaluate page."""

KEY = "evaluate-key"
JOBS = "evaluate-jobs"  # store: the latest job of each exploration, kept over a reload
POLL = "evaluate-poll"
LABEL = "evaluate-label"
FIRST_LABEL = "evaluate-first-label"
LEARNERS = "evaluate-learners"
BACKBONES = "evaluate-backbones"
MOVES = "evaluate-moves"
REPEATS = "evaluate-repeats"
RUN = "evaluate-run"
CANCEL = "evaluate-cancel"
RESULTS = "evaluate-results"
