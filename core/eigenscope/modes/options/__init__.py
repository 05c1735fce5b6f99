"""The options of the eigenvector tabs. They stand below the rest, so that any finding can name one."""
