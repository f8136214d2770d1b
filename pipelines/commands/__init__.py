"""What each command does. Each is imported only when it runs, so that `--help` answers at once."""
