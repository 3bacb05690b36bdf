"""The roles of a table's columns: names, features, pictures and metadata."""
