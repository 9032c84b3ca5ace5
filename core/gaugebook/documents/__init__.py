"""Drawing statements as PDF, as text and as SVG pictures."""
