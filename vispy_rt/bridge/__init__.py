"""Head poses from apps that send them in formats of their own, as pose messages."""

from vispy_rt.bridge._bridge import Bridge

__all__ = ["Bridge"]
