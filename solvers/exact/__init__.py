"""Methods that return a design together with a proven bound."""
