"""The folder in which explorations outlive the process: SQLite for records, files for arrays."""

from .catalogue import Entry, Workspace
from .jobs import Job, JobBoard

__all__ = ["Entry", "Job", "JobBoard", "Workspace"]
