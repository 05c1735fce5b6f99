"""Binary trajectories."""
