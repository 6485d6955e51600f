"""Planning for cases in time, by frequency or by Laguerre order."""
