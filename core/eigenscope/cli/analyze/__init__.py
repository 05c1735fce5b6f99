"""`eigenscope analyze`, and gmx's lines and files for each of its steps."""
