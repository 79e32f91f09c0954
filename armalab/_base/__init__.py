"""What every other folder uses: checks on inputs, calendars, display and progress."""
