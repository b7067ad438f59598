"""What every layer uses: domains, errors, limits, the clock, processes, walks and array shapes."""
