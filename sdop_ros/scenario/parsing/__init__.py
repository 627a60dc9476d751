"""From a file's bytes to a tree of typed values that remember their lines."""
