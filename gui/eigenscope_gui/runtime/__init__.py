"""What runs behind the widgets: the state, jobs and preferences."""
