"""What each LSP feature shows of a `Report`. Pure functions: nothing here waits, sends or solves."""
