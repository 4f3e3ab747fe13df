"""Dynamic fault trees in the Galileo format, as the tool Storm reads them."""
