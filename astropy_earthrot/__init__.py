"""The orientation of the Earth, to the microarcsecond."""
