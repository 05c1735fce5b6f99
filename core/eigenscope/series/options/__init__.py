"""The options of the series tabs. They stand below the rest, so that any finding can name one."""
