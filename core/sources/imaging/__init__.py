"""Which files of a folder are its pictures, and on which grey scale they are seen."""
