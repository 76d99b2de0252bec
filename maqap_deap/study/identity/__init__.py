"""What decides the result of a run, so that a stored run is reused only while it is still true."""
