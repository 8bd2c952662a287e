"""Plotly figures and HTML pages. Computes no statistic."""
