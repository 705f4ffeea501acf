"""Runs the command line as `python -m gridproof`."""

from gridproof.cli.main import main

if __name__ == "__main__":
    main()
