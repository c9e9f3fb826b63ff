"""An independent reference, written from the mathematics. It imports no firmware."""
