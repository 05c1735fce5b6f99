"""`eigenscope anaeig`, with gmx's questions, choice of vectors and files."""
