"""A wind farm's yield: the site's geometry, the wakes, and the power that is left."""
