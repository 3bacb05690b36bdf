"""Files that are one document each -> their text."""
