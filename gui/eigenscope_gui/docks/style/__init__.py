"""The Style page of the right dock, and the choices that it shares with the plot's menu."""
