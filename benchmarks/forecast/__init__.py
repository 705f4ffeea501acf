"""Ansari and Mohammadi's irradiance forecast, scored on a real year and priced in dispatch cost."""
