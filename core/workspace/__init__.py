"""The folder in which explorations outlive the process: SQLite for records, files for arrays."""

from .catalogue import Workspace
from .entries import Entry
from .jobs import Job, JobBoard

__all__ = ["Entry", "Job", "JobBoard", "Workspace"]
