"""Plans an audit, runs it and decides the verdicts."""
