"""Every plot. Each module draws the result that names it; `figures` holds what they share."""
