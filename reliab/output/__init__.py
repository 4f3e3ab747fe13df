"""How any result is shown: as text, HTML, JSON, CSV, a DataFrame or a plot. Nothing here knows a model."""
