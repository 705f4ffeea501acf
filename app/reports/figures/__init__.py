"""Matplotlib drawings. None of them uses pyplot."""
