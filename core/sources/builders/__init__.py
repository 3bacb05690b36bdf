"""What was read -> a `Collection` of one of the four kinds."""
