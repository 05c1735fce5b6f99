"""Which files make which run, reading each once, and which frames and vectors the options choose."""
