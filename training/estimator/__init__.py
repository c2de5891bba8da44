"""The trained step, which finds a kernel."""
