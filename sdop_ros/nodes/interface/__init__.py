"""What the nodes agree on: topic names, quality of service and message formats."""
