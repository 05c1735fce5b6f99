"""Principal components and normal modes."""
