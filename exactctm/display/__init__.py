"""Rendering as text, HTML, Markdown, LaTeX, CSV and plots. Nothing here knows the mathematics."""
