# Saved maps, and placing a recording in one.
