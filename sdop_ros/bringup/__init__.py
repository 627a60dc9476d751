"""From a scenario to one list of processes, started by launch or as plain subprocesses."""
