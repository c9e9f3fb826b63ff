"""One small class a device. Each is handed its pins or its port."""
