"""The two fronts in a browser: the station page, which only reads, and the app."""
