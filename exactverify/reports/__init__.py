"""An audit as text, as CSV and as a web page."""
