"""Pure functions from plain data to Dash components, figures and pictures. No callbacks, no I/O."""
