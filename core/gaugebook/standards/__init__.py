"""The standards' equations and limits, as pure functions."""
