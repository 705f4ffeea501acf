"""One algorithm a file. Each docstring names its source and says where that had to be interpreted."""
