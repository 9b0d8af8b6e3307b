"""One module per topic. Each figure and table declared here is found and drawn by name."""
