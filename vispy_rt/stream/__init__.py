"""Poses in and decisions out over ZeroMQ. docs/messages.md specifies what is sent."""

from vispy_rt.stream._client import Client
from vispy_rt.stream._keys import Keys
from vispy_rt.stream._publisher import PosePublisher
from vispy_rt.stream._service import Service
from vispy_rt.stream._stats import Stats

__all__ = ["Client", "Keys", "PosePublisher", "Service", "Stats"]
