"""The Green function of the open plane, `K₀(kr)/2π`."""
