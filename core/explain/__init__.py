"""Model -> why. Every function here reads a `Snapshot` and changes nothing."""
