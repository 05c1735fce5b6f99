"""RMSD, radius of gyration, RMSF, distances and dihedrals, measured on runs and handed on as sets."""
