"""The functions behind the public names of `gridproof`, one for each command."""
