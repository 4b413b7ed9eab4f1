"""Working with Astropy: `enable`, and the storing of coordinates."""
