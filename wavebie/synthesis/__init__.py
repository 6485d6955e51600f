"""Between time and modes: Fourier and Laguerre series, steady tones, and long runs."""
