"""What is proved of a scenario, and which assumptions of the proofs it meets."""
