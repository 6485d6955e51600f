"""What all figures share: type, colours, ticks and the layout of panels."""
