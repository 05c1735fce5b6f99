"""What every layer uses: errors, findings, options, files, progress, threads and the cache."""
