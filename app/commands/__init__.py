"""One module per command of `app/cli.py`, each with `run(arguments)`."""
