"""The file formats of Bayesian-network tools."""
