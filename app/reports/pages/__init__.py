"""What each kind of result says, and in which order."""
