"""How the stocks hang together: clusters, hidden drivers, graph measures, the drawing order."""
