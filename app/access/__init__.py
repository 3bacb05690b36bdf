"""Who is asking, and what they may reach. `guard` decides for every request; `policy` is its whole list."""
