"""Stage 2: every guess about a source. Each is returned as data, with a note that names its override."""
