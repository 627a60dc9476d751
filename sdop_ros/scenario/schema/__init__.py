"""Every key of a scenario file, declared once, and the files that are generated from that."""
