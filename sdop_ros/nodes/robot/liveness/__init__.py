"""How the watchdog tells whether its agent is alive."""
