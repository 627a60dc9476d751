"""The reference optimum, scoring, recording, the theorem check and the report."""
