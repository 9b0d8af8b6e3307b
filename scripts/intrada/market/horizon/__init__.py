"""What joins the slices of a long horizon."""
