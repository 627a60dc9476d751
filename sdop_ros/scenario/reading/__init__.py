"""From a tree that fits the schema to the dataclasses of a scenario."""
