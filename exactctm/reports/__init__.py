"""Results as text, HTML, Markdown, LaTeX and plots. Each module is named by the result that it shows."""
