"""Published claims, checked: a package for each paper, and the machinery that turns evidence into verdicts."""
