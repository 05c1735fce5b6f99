"""Files that hold only frames, without the names of atoms."""
