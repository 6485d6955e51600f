"""Planning for steady tones: their bands, sweeps and contours."""
