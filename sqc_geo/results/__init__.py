"""Routes in, layers and figures out."""
