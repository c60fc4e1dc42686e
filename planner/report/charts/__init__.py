"""Every chart, as a plotly Figure."""
