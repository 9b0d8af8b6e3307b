"""PyPSA networks in and out. PyPSA itself is optional, and is imported only when needed."""
